import fs from 'node:fs';
import zlib from 'node:zlib';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import Database from 'better-sqlite3';

export const SQUARE = [
  [1024, 1024],
  [3072, 1024],
  [3072, 3072],
  [1024, 3072],
  [1024, 1024],
];

/** A vector tile with a point in the layer `places` and a square in `areas`. Both carry `name`. */
export function vectorTile(name) {
  const layers = {
    places: { features: [{ id: 7, type: 1, geometry: [[2048, 2048]], tags: { name } }] },
    areas: { features: [{ type: 3, geometry: [SQUARE], tags: { name } }] },
  };
  return Buffer.from(fromGeojsonVt(layers, { version: 2 }));
}

/** Writes an MBTiles file, or replaces one as `mv` does. `tiles` is keyed by `z/x/y`. */
export function writeArchive(file, tiles, metadata = {}) {
  const db = new Database(`${file}.part`);
  db.exec(`CREATE TABLE metadata (name, value);
    CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data, PRIMARY KEY (zoom_level, tile_column, tile_row))`);
  const layers = JSON.stringify({
    vector_layers: ['places', 'areas'].map((id) => ({ id, fields: { name: 'String' } })),
  });
  const rows = { format: 'pbf', minzoom: '0', maxzoom: '14', json: layers, ...metadata };
  for (const row of Object.entries(rows)) db.prepare('INSERT INTO metadata VALUES (?, ?)').run(row);
  for (const [key, data] of Object.entries(tiles)) {
    const [z, x, y] = key.split('/').map(Number);
    db.prepare('INSERT INTO tiles VALUES (?, ?, ?, ?)').run(z, x, 2 ** z - 1 - y, data);
  }
  db.close();
  fs.renameSync(`${file}.part`, file);
}

/** An archive whose one tile, 0/0/0, carries `name`. */
export function writeNamedArchive(file, name) {
  writeArchive(file, { '0/0/0': zlib.gzipSync(vectorTile(name)) });
}

/** The name in a source's tile 0/0/0, or the status if that is not 200. */
export async function nameIn(url, source, query = '') {
  const response = await fetch(`${url}/data/${source}/0/0/0.geojson${query}`);
  const body = await response.text();
  return response.status === 200 ? JSON.parse(body).features[0].properties.name : response.status;
}
