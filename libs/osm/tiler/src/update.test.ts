import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { IndexFile } from '#libs/search/gazetteer';
import { needing, runToEnd, scratchFolder, sharedData } from '#tools/testbed';
import { changesSince, ENGINE_VERSION, readState, updateTileset } from './index.js';
import { build, Built, obedientProfile } from './testing/built.js';
import { EditedMap } from './testing/edited-map.js';
import { CROWD_FEATURES } from './tiles/crowd.js';

const fileOf = (name, content) => path.join(scratchFolder({ [name]: content }), name);
const newPath = (name) => path.join(scratchFolder(), name);
const digestOf = (file) => hash('sha256', fs.readFileSync(file));
const differing = (a, b) =>
  [...new Set([...a.tiles.keys(), ...b.tiles.keys()])].filter(
    (key) => !a.tiles.get(key)?.equals(b.tiles.get(key) ?? Buffer.of()),
  );
const countsOf = ({ nodes, ways, relations, features, skipped, repaired, tiles, tileBytes, searchEntries }) =>
  JSON.parse(JSON.stringify({ nodes, ways, relations, features, skipped, repaired, tiles, tileBytes, searchEntries }));

/** An index's version is a digest of all its entries. */
async function versionOfIndex(file) {
  const index = await IndexFile.open(file);
  index.close();
  return index.version;
}

async function update(stateFolder, changes, options = {}) {
  const output = newPath('out.mbtiles');
  const summary = await updateTileset({ stateFolder, changes, output, threads: 1, ...options });
  return new Built(output, summary);
}

async function expectSameAsFullBuild(stateFolder, changes, merged, options) {
  const [ours, theirs] = [newPath('ours.search'), newPath('theirs.search')];
  const [updated, full] = await Promise.all([
    update(stateFolder, changes, { searchIndexFile: ours }),
    build(merged, { ...options, searchIndexFile: theirs }),
  ]);
  expect(differing(updated, full)).toEqual([]);
  expect(countsOf(updated.summary)).toEqual(countsOf(full.summary));
  expect(await versionOfIndex(ours)).toBe(await versionOfIndex(theirs));
  return { updated, full };
}

const LUA = scratchFolder({
  'config.json': JSON.stringify({
    layers: {
      lines: { minzoom: 4, maxzoom: 14, simplify_below: 12, simplify_level: 0.0003 },
      areas: { minzoom: 6, maxzoom: 14, combine_polygons_below: 13 },
      labels: { minzoom: 4, maxzoom: 14, write_to: 'areas' },
      towns: { minzoom: 6, maxzoom: 14, declutter_below: 12 },
    },
    settings: { minzoom: 4, maxzoom: 14, basezoom: 14, include_ids: true, name: 'Edited', compress: 'gzip' },
  }),
  'process.lua': `
    function relation_scan_function() if Find("type") == "route" then Accept() end end
    function relation_postscan_function()
      local above = ""
      while NextRelation() do above = above .. FindInRelation("ref") end
      SetTag("ref", Find("ref") .. above)
    end
    local function routes()
      local all = ""
      while true do
        local id, role = NextRelation()
        if not id then return all end
        all = all .. FindInRelation("ref") .. role
      end
    end
    function node_function() Layer("towns", false); Attribute("name", Find("name")); Attribute("routes", routes()) end
    function way_function()
      if IsClosed() then
        Layer("areas", true); Attribute("name", Find("name"))
        LayerAsCentroid("labels", "polylabel", "label"); AttributeNumeric("area", Area())
      else Layer("lines", false); Attribute("routes", routes()); Attribute("highway", Find("highway")) end
    end
    function relation_function() Layer("lines", false); Attribute("ref", Find("ref") .. routes()) end`,
});
const lua = { kind: 'lua', processFile: path.join(LUA, 'process.lua'), configFile: path.join(LUA, 'config.json') };

/** `TILEWRIGHT_TEST_SEEDS=20` tries more. */
const SEEDS = Array.from({ length: Number(process.env.TILEWRIGHT_TEST_SEEDS ?? 1) }, (_, i) => i + 1);

describe.each([
  ['the built-in profile', undefined, true, [3, 25, 25]],
  ['a Lua profile, and no box in the file', lua, false, [6, 25]],
])('with %s', (_, profile, hasBox, rounds) => {
  it.each(SEEDS)(
    'each update gives the archive and the index of a full build (seed %i)',
    async (seed) => {
      const map = new EditedMap(seed, hasBox);
      const stateFolder = newPath('state');
      await build(fileOf('map.osm', map.data), { profile, stateFolder, searchIndexFile: newPath('search') });
      for (const edits of rounds) {
        const changes = [map.edit(edits), map.edit(2)].map((text) => fileOf('change.osc', text));
        const { updated, full } = await expectSameAsFullBuild(stateFolder, changes, fileOf('map.osm', map.data), {
          profile,
        });
        expect(digestOf(updated.file)).toBe(digestOf(full.file));
      }
    },
    120_000,
  );
});

it('has a new engine version for new tiles, so that no update mixes them with those of an earlier state', async () => {
  const { tiles } = await build(fileOf('map.osm', new EditedMap(1).data));
  const digest = hash('sha256', Buffer.concat([...tiles.keys()].sort().map((key) => gunzipSync(tiles.get(key))))).slice(
    0,
    16,
  );
  expect([ENGINE_VERSION, digest], 'Raise ENGINE_VERSION, and put both here').toEqual([2, '01889a652c25744f']);
});

it('gives the archive of a full build where a cell is crowded, becomes so, and stops being so', async () => {
  const profile = obedientProfile({
    all: { maxZoom: 8, mergePolygons: true, mergeLines: true, simplify: 8, minArea: 30 },
  });
  const options = { profile, minZoom: 6, maxZoom: 8 };
  // Fields that touch, across several squares and tiles. Every tenth is a line.
  const nodeOf = (id, shift = 0) =>
    `<node id="${id}" lon="${1 + (id % 101) * 0.01 + shift}" lat="${1 + Math.floor(id / 101) * 0.01 + (id % 7) * 0.001}"/>`;
  const wayOf = (id) => {
    const corner = (id % 100) + 101 * (1 + Math.floor(id / 100));
    const nodes = [corner, corner + 1, corner + 102, ...(id % 10 ? [corner + 101, corner] : [])];
    return `<way id="${id}">${nodes.map((ref) => `<nd ref="${ref}"/>`).join('')}<tag k="layer" v="all"/><tag k="crop" v="${Math.floor(id / 7) % 3}"/></way>`;
  };
  const nodes = new Map(Array.from({ length: 101 * 103 }, (_, i) => [i + 1, nodeOf(i + 1)]));
  const ways = new Map(Array.from({ length: CROWD_FEATURES }, (_, i) => [i + 1, wayOf(i + 1)]));
  const data = () =>
    fileOf(
      'map.osm',
      `<osm><bounds minlon="0.9" minlat="0.9" maxlon="2.2" maxlat="2.2"/>${[...nodes.values(), ...ways.values()].join('')}</osm>`,
    );
  const move = (id, shift = 0.02) => `<modify>${nodes.set(id, nodeOf(id, shift)).get(id)}</modify>`;
  const remove = (id) => ways.delete(id) && `<delete><way id="${id}"/></delete>`;
  const restore = (id) => `<create>${ways.set(id, wayOf(id)).get(id)}</create>`;

  const stateFolder = newPath('state');
  await build(data(), { ...options, stateFolder });
  for (const edit of [
    () => move(4080) + move(9000) + move(7000, 0.0004),
    () => remove(5),
    () => restore(5) + move(500),
    () => move(4081),
  ]) {
    const change = fileOf('change.osc', `<osmChange>${edit()}</osmChange>`);
    const [updated, full] = await Promise.all([update(stateFolder, [change]), build(data(), options)]);
    expect([updated.summary.changedTiles > 0, digestOf(updated.file)]).toEqual([true, digestOf(full.file)]);
  }
}, 120_000);

const [OLD, NEW] = ['osm/older/monaco-2023.osm.pbf', 'osm/monaco.osm.pbf'].map((name) => sharedData(name));

describe(...needing(['osmium', 'shared-data'], 'the edits of fifteen months in Monaco'), () => {
  it('give the tiles and the index of a full build', async () => {
    const [change, merged, stateFolder] = ['change.osc.gz', 'monaco-2023.osm.pbf', 'state'].map(newPath);
    await runToEnd('osmium', ['derive-changes', OLD, NEW, '-o', change]);
    await runToEnd('osmium', ['apply-changes', OLD, change, '-o', merged]);
    // osmium leaves the box out of what it writes.
    const bounds = [7.4, 43.7, 7.46, 43.76];
    const built = await build(OLD, { bounds, stateFolder, searchIndexFile: newPath('search'), threads: 2 });
    const { updated } = await expectSameAsFullBuild(stateFolder, [change], merged, { bounds });
    expect(differing(updated, built).length).toBeGreaterThan(10);
    expect([built.metadata.data_timestamp, updated.metadata.data_timestamp.slice(0, 7)]).toEqual([
      '2023-11-21T21:21:31Z',
      '2025-02',
    ]);
  }, 120_000);
});

describe('a state', () => {
  const node = (id, version, lon, name) =>
    `<node id="${id}" version="${version}" lon="${lon}" lat="1.01"><tag k="layer" v="all"/><tag k="name" v="${name}"/></node>`;
  const osc = (...nodes) =>
    fileOf('change.osc', `<osmChange version="0.6"><modify>${nodes.join('')}</modify></osmChange>`);
  const namesIn = (built) => built.features('0/0/0', 'all').map(({ properties }) => properties.name);
  const profile = obedientProfile();
  const original = newPath('state');
  let built;
  beforeAll(async () => {
    const box = '<bounds minlon="1" minlat="1" maxlon="1.5" maxlat="1.5"/>';
    built = await build(fileOf('map.osm', `<osm>${box}${node(1, 3, 1.01, 'west')}${node(2, 1, 1.4, 'east')}</osm>`), {
      profile,
      stateFolder: original,
    });
  });
  function copyOfState() {
    const folder = newPath('copy');
    fs.cpSync(original, folder, { recursive: true });
    return folder;
  }

  it('lists only the tiles that changed, and none when a file comes twice or is older than what it has', async () => {
    const state = copyOfState();
    const change = osc(node(1, 4, 1.01, 'renamed'));
    const updated = await update(state, [change]);
    const changed = changesSince(state, 0);
    expect([...changed.tiles].map(([{ z, x, y }]) => `${z}/${x}/${y}`).sort()).toEqual(
      differing(updated, built).sort(),
    );
    changed.close();
    expect(updated.summary.changedTiles).toBeLessThan(built.tiles.size);
    const again = await update(state, [change, osc(node(1, 2, 1.01, 'old'))]);
    expect([namesIn(again), again.summary]).toMatchObject([
      ['renamed', 'east'],
      { changedTiles: 0, revision: 2, changes: { outdated: 1 } },
    ]);
  });

  it('takes from a worldwide diff only what is in the extract, and the rest of a way that leaves it', async () => {
    const way = (id, ...nodes) =>
      `<way id="${id}" version="1">${nodes.map((ref) => `<nd ref="${ref}"/>`).join('')}<tag k="layer" v="all"/></way>`;
    const nodes = [
      node(3, 1, 1.2, 'inside'),
      node(4, 1, 1.6, 'next door'),
      node(5, 1, 100, 'far'),
      node(6, 1, 5, 'port'),
      node(7, 1, -70, 'alone'),
    ];
    const { summary } = await update(copyOfState(), [osc(...nodes, way(1, 3, 6), way(2, 4, 5))]);
    expect(summary).toMatchObject({ nodes: 4, ways: 1, changes: { created: 3, outside: 4 } });
  });

  it('stays as it was when a file is cut short or the update is stopped', async () => {
    const state = copyOfState();
    const change = osc(node(1, 4, 1.2, 'moved'));
    const cut = fileOf('cut.osc', fs.readFileSync(change).subarray(0, -15));
    await expect(update(state, [change, cut])).rejects.toMatchObject({ code: 'osm_truncated' });
    const stop = new AbortController();
    const onProgress = ({ phase }) => phase === 'tiles' && stop.abort();
    await expect(update(state, [change], { signal: stop.signal, onProgress })).rejects.toMatchObject({
      code: 'cancelled',
    });
    expect([readState(state).revision, digestOf((await update(state, [])).file)]).toEqual([0, digestOf(built.file)]);
  });

  it('refuses another profile or release by name, and is built again when asked', async () => {
    const state = copyOfState();
    const change = osc(node(1, 4, 1.01, 'renamed'));
    await expect(update(state, [change], { profile: { kind: 'basemap' } })).rejects.toThrow(
      /made with the profile profile.mjs, and not basemap/,
    );
    const manifest = path.join(state, 'state.json');
    const rewrite = (fields) =>
      fs.writeFileSync(manifest, JSON.stringify({ ...JSON.parse(fs.readFileSync(manifest, 'utf8')), ...fields }));
    rewrite({ release: '0.0.1' });
    await expect(update(state, [change])).rejects.toThrow(/made by release 0\.0\.1.*--rebuild/);

    const rebuilt = await update(state, [change], { rebuild: true, profile: obedientProfile({ all: { maxZoom: 3 } }) });
    expect([namesIn(rebuilt), rebuilt.tiles.size, rebuilt.metadata.name]).toEqual([['renamed', 'east'], 4, 'map']);
    expect(fs.readdirSync(state).sort()).toEqual([`base-${rebuilt.summary.baseId}`, 'state.json']);
    rewrite({ format: 2 });
    await expect(update(state, [])).rejects.toMatchObject({ code: 'state_too_new' });
  });

  it('is not put among other files, nor made of several inputs', async () => {
    const input = fileOf('map.osm', '<osm/>');
    await expect(build(input, { stateFolder: path.dirname(input) })).rejects.toMatchObject({
      code: 'state_folder_in_use',
    });
    await expect(build([input, input], { stateFolder: newPath('state') })).rejects.toThrow(/osmium merge/);
    await expect(update(newPath('nothing'), [])).rejects.toMatchObject({ code: 'state_not_found' });
  });
});
