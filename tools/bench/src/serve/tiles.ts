// Made-up streets. Most tiles of a real map are small, and with small ones it is the server that is measured.
import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { encodeMvt, type MvtFeature } from '#libs/geo/vector-tile';
import { writeMbtiles, type TestTiles } from '#tools/testbed';
import { Random } from '../search/random.js';

const COLUMNS = 100;
const ROWS = 50;

function street(random: Random): MvtFeature {
  const line = [random.below(4096), random.below(4096)];
  for (let i = 0; i < 16; i++) line.push(line[i]! + random.below(200) - 100);
  return { shape: { kind: 'line', paths: [line] }, attributes: ['name', `Street ${random.below(1000)}`] };
}

/** Writes 5,000 different tiles to `folder`, as streets.mbtiles and as files. Gives their gzipped bytes by URL path. */
export function layOutTiles(folder: string): Map<string, Uint8Array> {
  const random = new Random(1);
  const tiles: TestTiles = {};
  for (let i = 0; i < COLUMNS * ROWS; i++) {
    const features = Array.from({ length: Math.round(8 * 32 ** random.next()) }, () => street(random));
    const place = `14/${8500 + (i % COLUMNS)}/${5700 + Math.floor(i / COLUMNS)}`;
    tiles[place] = gzipSync(encodeMvt([{ name: 'streets', extent: 4096, features }]));
  }
  const json = JSON.stringify({ vector_layers: [{ id: 'streets', fields: { name: 'String' } }] });
  const metadata = { name: 'streets', format: 'pbf', minzoom: 14, maxzoom: 14, json };
  writeMbtiles(path.join(folder, 'streets.mbtiles'), tiles, { metadata });

  const shuffled = random.sample(Object.entries(tiles), Infinity);
  const byPath = new Map(shuffled.map(([place, data]) => [`/data/streets/${place}.pbf`, data]));
  for (const [file, data] of byPath) {
    fs.mkdirSync(path.dirname(folder + file), { recursive: true });
    fs.writeFileSync(folder + file, data);
  }
  return byPath;
}
