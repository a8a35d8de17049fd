import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { needing, sharedData, writeMbtiles } from '#libs/testbed';
import { detectCompression, sniffTileFormat } from './archive/tile-bytes.js';
import { openSource } from './registry.js';
import { openForTest, scratchFile } from './testing/archives.js';
import { coordOf, listedTiles, unpackedTile } from './testing/contract.js';

describe(...needing(['shared-data'], 'real archives'), () => {
  // The counts are those of `SELECT count(*) FROM tiles`, and of the PMTiles header.
  it.each([
    ['node-mbtiles/plain_1.mbtiles', 'png', 285],
    ['node-mbtiles/plain_4.mbtiles', 'png', 269],
    ['node-mbtiles/unindexed.mbtiles', 'png', 285],
    ['node-mbtiles/with spaces.mbtiles', 'pbf', 0],
    ['vector/openmaptiles-quickstart.mbtiles', 'pbf', 71],
    ['vector/protomaps-monaco.pmtiles', 'pbf', 43],
    ['pmtiles-spec/stamen-toner-z3.pmtiles', 'png', 85],
    ['pmtiles-spec/test_fixture_mlt.pmtiles', 'mlt', 0],
    ['terrain/badschandau-terrarium-z10-11.pmtiles', 'webp', 2],
  ])('reads all of %s', async (file, format, count) => {
    const source = await openForTest(sharedData('tiles', file));
    const places = (await Promise.all(Array.from({ length: 16 }, (_, z) => listedTiles(source, z)))).flat();
    const tiles = await Promise.all(places.map((place) => unpackedTile(source, coordOf(place))));
    expect(source.metadata.format).toBe(format);
    expect(tiles.map((bytes) => (bytes.length > 0 ? sniffTileFormat(bytes) : format))).toEqual(
      Array(count).fill(format),
    );
  });

  it.each([
    ['node-mbtiles/corrupt.mbtiles', 'source_damaged'],
    ['pmtiles-spec/empty.pmtiles', 'source_damaged'],
    ['pmtiles-spec/invalid.pmtiles', 'source_unsupported'],
    ['pmtiles-spec/invalid_v4.pmtiles', 'source_unsupported'],
  ])('refuses %s', async (file, code) => {
    await expect(openSource(sharedData('tiles', file))).rejects.toMatchObject({ code });
  });

  it.each(['simple', 'omt'])('tells MLT from MVT among the %s tiles', (folder) => {
    const names = fs.readdirSync(sharedData('tiles/mlt', folder)).filter((name) => /\.m[lv]t$/.test(name));
    expect(names).toHaveLength(12);
    for (const name of names) {
      const bytes = fs.readFileSync(sharedData('tiles/mlt', folder, name));
      expect([detectCompression(bytes), sniffTileFormat(bytes)]).toEqual([
        'identity',
        /mlt$/.test(name) ? 'mlt' : 'pbf',
      ]);
    }
  });

  it('says "encoding": "mlt" of an archive of MLT tiles that does not', async () => {
    const tiles = { '0/0/0': fs.readFileSync(sharedData('tiles/mlt/omt/0_0_0.mlt')) };
    const { metadata } = await openForTest(writeMbtiles(scratchFile('a.mbtiles'), tiles, { metadata: {} }));
    expect(metadata).toMatchObject({ format: 'mlt', encoding: 'mlt' });
  });
});
