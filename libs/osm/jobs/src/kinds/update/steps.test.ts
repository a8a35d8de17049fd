// The step of an update, called directly. tools/e2e runs it on a server.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { decompress, tileAt } from '#libs/geo/tile';
import { parseConfig } from '#libs/platform/config';
import { EventBus } from '#libs/platform/events';
import { openStore, storageUrlOf } from '#libs/platform/storage';
import { openSource } from '#libs/tiles/sources';
import { openVersion, TilesetStore } from '#libs/tiles/tilesets';
import { scratchFolder } from '#tools/testbed';
import { workerFolderOf } from '../../state/folders.js';
import { writeStandalone } from '../../state/standalone.js';
import { kindNamed } from '../index.js';

const lua = (word) =>
  `node_keys = {"name"}\nfunction node_function() Layer("places", false) Attribute("name", "${word} " .. Find("name")) end\nfunction way_function() end`;
const node = (id, name, version = 1) =>
  `<node id="${id}" version="${version}" lat="1.1" lon="${1.1 + id / 1000}"><tag k="name" v="${name}"/></node>`;

async function rig(build = {}) {
  const folder = scratchFolder({
    'a.osm': `<osm version="0.6"><bounds minlat="1.06" minlon="1.06" maxlat="1.2" maxlon="1.2"/>${node(1, 'one')}</osm>`,
    'p.lua': lua('Old'),
    'p.json': JSON.stringify({
      layers: { places: { minzoom: 10, maxzoom: 10 } },
      settings: { minzoom: 10, maxzoom: 10 },
    }),
  });
  const profiles = [{ id: 'own', process: 'p.lua', config: 'p.json' }];
  const config = parseConfig(
    { server: { data_dir: 'data' }, build: { allowed_roots: '.', threads: 1, profiles, ...build } },
    folder,
  );
  const store = new TilesetStore(await openStore(storageUrlOf(config)));
  let count = 0;
  async function run(kindName, request, number = ++count) {
    const kind = await kindNamed(kindName);
    const { spec } = await kind.accept({ tileset: 'a', ...request }, config);
    const step = {
      ...{ spec, jobId: `job${number}`, createdAt: new Date(Date.UTC(2030, 0, number)).toISOString() },
      ...{ settings: { config, memoryLimitMb: 1024 }, scratch: scratchFolder(), events: new EventBus() },
      ...{ log() {}, progress() {}, async commit() {} },
    };
    return (await (await kind.loadSteps()).start(step)).summary;
  }
  return {
    ...{ folder, config, store, run },
    build: (request) => run('build', { input: path.join(folder, 'a.osm'), profile: 'own', search: false, ...request }),
    add(id, name, request, number) {
      const input = path.join(folder, `${id}.osc`);
      fs.writeFileSync(input, `<osmChange><create>${node(id, name)}</create></osmChange>`);
      return run('update', { input, ...request }, number);
    },
    async names() {
      const source = await openVersion(await store.manifest('a', await store.liveVersion('a')), store.locate);
      const bytes = await decompress(await source.getTile(tileAt([1.1, 1.1], 10)));
      await source.close();
      return Buffer.from(bytes)
        .toString('latin1')
        .match(/(Old|New) [a-z]+/g)
        .sort();
    },
  };
}

it('refuses a tileset that was never built, or that has no state', async () => {
  const { build, add } = await rig();
  await expect(add(2, 'two')).rejects.toMatchObject({ code: 'tileset_not_found' });
  await build();
  await expect(add(2, 'two')).rejects.toThrow(/built without a state.*"state": true/);
});

it('folds by the rule, and goes on from what an earlier attempt had stored', async () => {
  const { store, build, add, names } = await rig({ fold_after_updates: 1 });
  await build({ state: true });
  const first = await add(2, 'two', { promote: 'never' });
  expect(await add(2, 'other', {}, 2)).toMatchObject({ version: first.version, promoted: true, folded: false });
  expect([(await add(3, 'three')).folded, (await add(4, 'four')).folded]).toEqual([true, false]);
  expect(await names()).toEqual(['Old four', 'Old one', 'Old three', 'Old two']);
  expect((await store.state('a')).versions).toHaveLength(4);
});

it('updates a tileset whose columns lie past 2^z, and gives it as one file on its grid', async () => {
  const { store, build, add } = await rig();
  await build({ state: true, tile_grid: 'WorldCRS84Quad' });
  const manifest = await store.manifest('a', (await add(2, 'two')).version);
  const source = await openSource(await writeStandalone(store, manifest, 'tiles.pmtiles', { folder: scratchFolder() }));
  const tile = await source.getTile({ z: 9, x: 515, y: 252 });
  await source.close();
  expect(Buffer.from(await decompress(tile)).toString('latin1')).toContain('Old two');
  expect([source.metadata.tileGrid.id, source.metadata.maxzoom]).toEqual(['WorldCRS84Quad', 9]);
});

it('holds an update that loses most of the data, and applies the next to what is still live', async () => {
  const { folder, run, build, add, names } = await rig();
  const ids = Array.from({ length: 60 }, (_, i) => 30 + i);
  const many = ids.map((id) => node(id, hash('sha256', String(id)))).join('');
  fs.writeFileSync(
    path.join(folder, 'a.osm'),
    fs.readFileSync(path.join(folder, 'a.osm'), 'utf8').replace('</osm>', `${many}</osm>`),
  );
  await build({ state: true });
  const input = path.join(folder, 'loss.osc');
  fs.writeFileSync(input, `<osmChange><delete>${ids.map((id) => node(id, '', 2)).join('')}</delete></osmChange>`);
  expect((await run('update', { input })).held_because).toMatch(/only \d+% of the size/);
  expect(await add(2, 'two')).toMatchObject({ promoted: true, nodes: 62 });
  expect(await names()).toContain('Old two');
});

it('refuses a profile that has changed until it is told to rebuild, and rebuilds by itself for another release', async () => {
  const { folder, config, store, run, build, add, names } = await rig();
  await build({ state: true });
  await add(2, 'two');
  fs.writeFileSync(path.join(folder, 'p.lua'), lua('New'));
  await expect(add(3, 'three')).rejects.toThrow(
    /^The state of "a" .*p\.lua has changed.*add "rebuild": true to an update/,
  );
  await run('update', { rebuild: true });
  await add(3, 'three');
  expect(await names()).toEqual(['New one', 'New three', 'New two']);

  // A worker of the new release has only what the store has.
  const base = (await store.state('a')).versions[1];
  const stateFile = store.objects.location(`tilesets/a/${base.version}/state/state.json`);
  const text = fs.readFileSync(stateFile, 'utf8');
  fs.writeFileSync(stateFile, text.replace(/(?<="release": ")\d/, 'x'));
  fs.rmSync(workerFolderOf(config, 'a'), { recursive: true });
  expect(await add(4, 'four')).toMatchObject({ promoted: true, folded: true });
  expect(await names()).toEqual(['New four', 'New one', 'New three', 'New two']);
});
