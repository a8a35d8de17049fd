import fs from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { decompress, formatCoord, tileAt } from '#libs/geo/tile';
import { IndexFile } from '#libs/search/gazetteer';
import { search } from '#libs/search/gazetteer/query';
import { openSource } from '#libs/tiles/sources';
import { freePort, runCli, scratchFolder, startOrigin, startServer, writeMbtiles, tilePyramid } from '#tools/testbed';
import { adminApi, formOf, townXml, until } from './testing/builds.js';

/** Both lie among the streets of the town, three tiles of zoom 14 apart. */
const WEST = [14.425, 35.915];
const EAST = [14.49, 35.915];

const cafe = (id, name, [lon, lat], version = 1) =>
  `<node id="${id}" version="${version}" lat="${lat}" lon="${lon}"><tag k="amenity" v="cafe"/><tag k="name" v="${name}"/></node>`;
const changes = (action, ...objects) =>
  gzipSync(`<osmChange version="0.6"><${action}>${objects.join('')}</${action}></osmChange>`);
const at = (lonLat, z = 14) => formatCoord(tileAt(lonLat, z));

let server, admin, origin, cwd, metricsUrl, built;

async function get(url) {
  const response = await server.fetch(url);
  expect(response.ok, url).toBe(true);
  return { etag: response.headers.get('etag'), text: Buffer.from(await response.arrayBuffer()).toString('latin1') };
}
const json = async (url) => JSON.parse((await get(url)).text);
const found = async (text, index = 'town') =>
  (await json(`/search?q=${text}&index=${index}`)).features.map(({ properties }) => properties.name);
const shows = async (name, lonLat, id = 'town') => (await get(`/data/${id}/${at(lonLat)}.pbf`)).text.includes(name);
const untilLive = (version) => until(async () => expect((await json('/data/town.json')).tileset_version).toBe(version));

async function update(file, fields = {}) {
  const job = await admin.build(
    formOf({ kind: 'update', tileset: 'town', input: new File([file], 'a.osc.gz'), ...fields }),
  );
  if (job.summary?.promoted) await untilLive(job.summary.version);
  return job;
}

/** Tiles, plain and derived, and pictures of one place. */
const urlsAt = (lonLat, id = 'town') => [
  `/data/${id}/${at(lonLat)}.pbf`,
  `/data/${id}@world/${at(lonLat)}.pbf`,
  `/data/${id},deep/${at(lonLat, 16)}.pbf`,
  `/styles/${id}/256/${at(lonLat, 18)}.png`,
  `/styles/${id}/static/${lonLat},18/64x64.png`,
];
const getAll = (urls) => Promise.all(urls.map(get));

/** How many tiles were read, and how many pictures drawn, for `work`. */
async function missesOf(work) {
  const count = async () => {
    const text = await (await fetch(metricsUrl)).text();
    const lines = [...text.matchAll(/^(?:tile_cache_misses_total|render_duration_seconds_count)\b.* (\d+)$/gm)];
    return lines.reduce((sum, [, value]) => sum + Number(value), 0);
  };
  const before = await count();
  await work();
  return (await count()) - before;
}

beforeAll(async () => {
  origin = await startOrigin();
  const [adminPort, metricsPort] = [await freePort(), await freePort()];
  const config = {
    sources: [{ id: 'deep', path: 'deep.mbtiles' }],
    server: { admin_bind: `127.0.0.1:${adminPort}` },
    telemetry: { prometheus_bind: `127.0.0.1:${metricsPort}` },
    build: { allowed_roots: '.', allowed_hosts: '127.0.0.1', follow_secs: 0.3, keep_versions: 20, threads: 1 },
  };
  cwd = scratchFolder({ 'town.osm': townXml('Oldtown'), 'config.json': JSON.stringify(config) });
  writeMbtiles(path.join(cwd, 'deep.mbtiles'), tilePyramid(0), {
    metadata: { format: 'pbf', minzoom: 0, maxzoom: 16 },
  });
  server = await startServer(['-c', 'config.json'], { cwd });
  admin = adminApi(`http://127.0.0.1:${adminPort}`);
  metricsUrl = `http://127.0.0.1:${metricsPort}/metrics`;
  built = (await admin.build({ tileset: 'town', input: path.join(cwd, 'town.osm'), state: true })).summary.version;
  await untilLive(built);
});
afterAll(() => Promise.all([server.process.stop(), origin.close()]));

let first, before;

it('publishes an update as changes, and expires only what it touches', async () => {
  before = { west: await getAll(urlsAt(WEST)), east: await getAll(urlsAt(EAST)) };
  const { summary } = await update(changes('create', cafe(901, 'Westside', WEST)), {
    timestamp: '2024-01-06T10:00:00Z',
  });
  first = summary.version;
  await until(async () => expect(await found('Westside')).toEqual(['Westside']));
  expect(await found('Westside', `town@${built}`)).toEqual([]);
  expect(await json('/data/town@world.json')).toMatchObject({ data_timestamp: '2024-01-06T10:00:00Z' });
  const [stored] = (await admin.call('GET', '/tilesets/town')).body.versions;
  expect(stored).toMatchObject({ base: built, parent: built, has_state: true, has_search: true });
  expect(stored.files.map(({ name }) => name)).not.toContain('tiles.pmtiles');

  const fresh = await getAll(urlsAt(WEST, `town@${first}`));
  await until(async () => expect(await getAll(urlsAt(WEST))).toEqual(fresh));
  for (const [i, { etag }] of fresh.entries()) expect(etag, urlsAt(WEST)[i]).not.toBe(before.west[i].etag);
  expect(await missesOf(async () => expect(await getAll(urlsAt(EAST))).toEqual(before.east))).toBe(0);
});

it('changes nothing for a file that is applied twice, or that is cut', async () => {
  const file = changes('create', cafe(901, 'Westside', WEST));
  expect((await update(file.subarray(0, -12))).error.message).toMatch(/^a\.osc\.gz/);
  expect((await update(file)).summary).toMatchObject({ promoted: true, changed_tiles: 0 });
  expect(await missesOf(() => getAll([...urlsAt(WEST), ...urlsAt(EAST)]))).toBe(0);
});

it('goes on from the version that a rollback made live, also on a worker that has no state', async () => {
  for (let i = 0; i < 2; i++) await admin.call('POST', '/tilesets/town/rollback', {});
  await until(async () => expect(await getAll(urlsAt(WEST))).toEqual(before.west));
  await update(changes('create', cafe(902, 'Anchor', WEST)));
  fs.rmSync(path.join(cwd, '.tilewright/states'), { recursive: true });
  const { log } = await update(changes('create', cafe(903, 'Lantern', WEST)));
  expect(log.map(({ message }) => message).join()).toMatch(/fetches the state.*catches up with 1 update/);
  expect(await Promise.all(['Westside', 'Anchor', 'Lantern'].map((name) => shows(name, WEST)))).toEqual([
    false,
    true,
    true,
  ]);
  await until(async () => expect([await found('Westside'), await found('Lantern')]).toEqual([[], ['Lantern']]));
  expect([await shows('Westside', WEST, `town@${first}`), await found('Westside', `town@${first}`)]).toEqual([
    true,
    ['Westside'],
  ]);
});

it('gives any version as standalone files', async () => {
  for (const name of ['tiles.pmtiles', 'search.sqlite']) {
    const response = await admin.open('GET', `/tilesets/town/versions/${first}/files/${name}`);
    fs.writeFileSync(path.join(cwd, name), Buffer.from(await response.arrayBuffer()));
  }
  expect((await runCli(['copy', `town@${first}`, 'copy.mbtiles', '-c', 'config.json'], { cwd })).status).toBe(0);
  for (const name of ['tiles.pmtiles', 'copy.mbtiles']) {
    const source = await openSource(path.join(cwd, name));
    for (const lonLat of [WEST, EAST]) {
      const text = Buffer.from(await decompress(await source.getTile(tileAt(lonLat, 14)))).toString('latin1');
      expect(text).toBe((await get(`/data/town@${first}/${at(lonLat)}.pbf`)).text);
    }
    await source.close();
  }
  const index = await IndexFile.open(path.join(cwd, 'search.sqlite'));
  expect(search(index, { text: 'Westside', limit: 1 })).toHaveLength(1);
  index.close();
});

it('folds changes into a new base, with the caches as they were', async () => {
  const { summary } = await update(changes('delete', cafe(902, 'Anchor', WEST, 2)), { fold: 'true' });
  expect(summary.folded).toBe(true);
  expect((await admin.call('GET', '/tilesets/town')).body.versions[0].base).toBeUndefined();
  expect([await shows('Anchor', WEST), await shows('Lantern', WEST)]).toEqual([false, true]);
  expect(await missesOf(async () => expect(await getAll(urlsAt(EAST))).toEqual(before.east))).toBe(0);
});

it('follows a worldwide replication once the config says so', async () => {
  origin.files['000/004/333.osc.gz'] = changes(
    'create',
    cafe(904, 'Eastside', EAST),
    cafe(905, 'Faraway', [2.35, 48.85]),
  );
  origin.files['000/004/334.osc.gz'] = changes('modify', cafe(904, 'Renamed', EAST, 2));
  origin.files['state.txt'] = Buffer.from('sequenceNumber=4334\ntimestamp=2024-01-07T20\\:21\\:02Z\n');
  const { bounds } = await json('/data/town.json');
  const config = JSON.parse(fs.readFileSync(path.join(cwd, 'config.json'), 'utf8'));
  config.build.tilesets = [{ id: 'town', follow: true, replication_url: origin.url, replication_sequence: 4332 }];
  fs.writeFileSync(path.join(cwd, 'config.json'), JSON.stringify(config));
  await fetch(`http://${config.server.admin_bind}/__admin/reload`, { method: 'POST' });

  const current = { bounds, data_sequence: 4334, data_timestamp: '2024-01-07T20:21:02Z' };
  await until(async () => expect(await json('/data/town.json')).toMatchObject(current));
  await until(async () => expect(await found('Renamed')).toEqual(['Renamed']));
  expect([await shows('Renamed', EAST), await found('Faraway')]).toEqual([true, []]);
  expect((await admin.call('GET', '/tilesets/town')).body.following).toEqual({
    state: 'following',
    latest_sequence: 4334,
  });
  expect(await (await fetch(metricsUrl)).text()).toMatch(
    /^tileset_data_age_seconds\{tileset="town",follows="true".* \d{7}/m,
  );
});
