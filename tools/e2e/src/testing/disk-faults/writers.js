// Each writer fills a folder with `run`. `result` is what a user would then find there, and `prepare` what was before.
import fs from 'node:fs';
import path from 'node:path';
import { buildTileset } from '#libs/osm/tiler';
import { Jobs, openJobBackend } from '#libs/platform/jobs';
import { downloadFile, openStore } from '#libs/platform/storage';
import { writeIndex } from '#libs/search/gazetteer';
import { copy } from '#libs/tiles/copy';
import { openTilesetReplica, publish, TilesetStore, tilesFileOf, versionName } from '#libs/tiles/tilesets';
import { EventBus } from '#libs/platform/events';
import { scratchFolder, tilePyramid, vectorTile, writePmtiles } from '#tools/testbed';

const read = (...parts) => (fs.existsSync(path.join(...parts)) ? fs.readFileSync(path.join(...parts), 'hex') : null);

// A copy makes a checkpoint each second. With this clock it makes one after each batch.
const realNow = Date.now;
let skippedMs = 0;
Date.now = () => realNow() + skippedMs;

const sourceOf = (minzoom, maxzoom) => ({
  // Without its layers, a copy onto its own finished archive would add those that a reader finds there.
  metadata: { format: 'pbf', minzoom, maxzoom, vector_layers: [{ id: 'places', fields: { name: 'String' } }] },
  version: '1',
  getTile: async ({ z, x, y }) => ({
    data: vectorTile(y % 5 ? `${z}/${x}/${y}` : `sea ${x}`),
    compression: 'identity',
  }),
  close: async () => {},
});

function copying(name, maxzoom, options) {
  const onNotice = (notice) => {
    if (/afresh/.test(notice)) throw new Error(`The unfinished work was lost. ${notice}`);
  };
  const onProgress = () => void (skippedMs += 3_600_000);
  const settings = { concurrency: 8, compression: 'identity', onNotice, onProgress, ...options };
  return {
    run: (folder) => copy(sourceOf(1, maxzoom), path.join(folder, name), settings),
    result: (folder) => read(folder, name),
  };
}

const inputs = scratchFolder({
  'town.osm': `<osm version="0.6">
    <node id="1" lon="9.5" lat="47.1"><tag k="place" v="town"/><tag k="name" v="Vaduz"/></node>
    <node id="2" lon="9.51" lat="47.11"/>
    <way id="3"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/><tag k="name" v="Landstrasse"/></way></osm>`,
});

function publishDay(store, day) {
  const requestedAt = `2030-01-0${day}T00:00:00.000Z`;
  const files = { tiles: writePmtiles(path.join(inputs, `${day}.pmtiles`), tilePyramid(1, `day ${day} `)) };
  const draft = { tileset: 'a', version: versionName(requestedAt, 'job'), requestedAt, files, tiles: 'tiles' };
  return publish(store, { ...draft, summary: {} }, { promote: 'auto', holdBelowRatio: 0, keepVersions: 5 });
}

const tilesetsIn = async (folder) => new TilesetStore(await openStore(folder));
const jobsIn = async (folder) => new Jobs(await openJobBackend({ folder }));
const inBucket = async () => tilesetsIn(process.env.FAULT_BUCKET);

export const WRITERS = {
  'copy to PMTiles': copying('out.pmtiles', 4),
  'copy to MBTiles, with retries': copying('out.mbtiles', 4, { retry: 2 }),
  'copy into an archive': {
    ...copying('out.pmtiles', 3),
    prepare: (folder) => copy(sourceOf(4, 4), path.join(folder, 'out.pmtiles'), { compression: 'identity' }),
  },
  'copy to a folder': {
    ...copying('out/{z}/{x}/{y}.pbf', 2),
    appearsInParts: true,
    result: (folder) =>
      ['metadata.json', ...Object.keys(tilePyramid(2)).map((tile) => `${tile}.pbf`)].map((name) =>
        read(folder, 'out', name),
      ),
  },
  build: {
    appearsInParts: true,
    run: (folder) =>
      buildTileset({
        inputs: [path.join(inputs, 'town.osm')],
        output: path.join(folder, 'out.mbtiles'),
        searchIndexFile: path.join(folder, 'out.search'),
        threads: 1,
        // The least that a build takes, with which it keeps its data on disk.
        memoryBytes: 256 * 2 ** 20,
      }),
    result: (folder) => [read(folder, 'out.mbtiles'), read(folder, 'out.search')],
  },
  index: {
    run: (folder) =>
      writeIndex(
        path.join(folder, 'out.search'),
        Array.from({ length: 50 }, (_, i) => ({ name: `Place ${i}`, lon: i, lat: i })),
      ),
    result: (folder) => read(folder, 'out.search'),
  },
  publish: {
    prepare: async (folder) => publishDay(await tilesetsIn(folder), 1),
    run: async (folder) => publishDay(await tilesetsIn(folder), 2),
    async result(folder) {
      const { live, previous, versions } = await (await tilesetsIn(folder)).state('a');
      const { files } = versions.find(({ version }) => version === live);
      return [live, previous, files, read(folder, 'tilesets/a', live, 'tiles')];
    },
  },
  'job records': {
    appearsInParts: true,
    async run(folder) {
      const jobs = await jobsIn(folder);
      const { job } = await jobs.submit({ kind: 'echo', subject: 'a', spec: { n: 1 } }, { idempotencyKey: 'key' });
      if (job.state !== 'cancelled') await jobs.cancel(job.id);
    },
    result: async (folder) =>
      (await (await jobsIn(folder)).records.all({ orFail: true })).map(({ id, state, spec }) => [id, state, spec]),
  },
  download: {
    setUp: async () => (await inBucket()).objects.put('file', 'content '.repeat(30_000)),
    run: async (folder) => downloadFile((await inBucket()).objects, 'file', path.join(folder, 'file')),
    result: (folder) => read(folder, 'file'),
  },
  'local copies': {
    setUp: async () => publishDay(await inBucket(), 1),
    async run(folder) {
      const build = { poll_secs: 3600, local_copy_mb: 0, extracts: [] };
      const current = { storage: { url: process.env.FAULT_BUCKET }, server: { data_dir: folder }, build };
      const replica = openTilesetReplica({ current }, new EventBus(), 'tiles');
      try {
        await replica.started;
        await replica.localFile(tilesFileOf(await replica.resolve('a')));
      } finally {
        await replica.close();
      }
    },
    result: (folder) =>
      fs
        .readdirSync(folder, { recursive: true })
        .filter((name) => /[\da-f]{64}$/.test(name))
        .map((name) => read(folder, name)),
  },
};
