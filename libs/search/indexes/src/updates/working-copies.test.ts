import fs from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { EventBus } from '#libs/platform/events';
import { openStore } from '#libs/platform/storage';
import { IndexFile, QueryPool, writeIndex } from '#libs/search/gazetteer';
import { CHANGED_PLACES, TilesetStore } from '#libs/tiles/tilesets';
import { scratchFolder } from '#tools/testbed';
import { publishOn, updateOn, versionOn } from '#libs/tiles/tilesets/testing';
import { OpenFiles, tilesetIndexes, writeIndexChanges } from '../index.js';

const place = (id, name) => ({ name, lon: id / 10, lat: 0, category: 'amenity:cafe', osm: { type: 'N', id } });

it('answers from each update with two copies that take turns, and still from every earlier version', async () => {
  const [url, data_dir, events] = [scratchFolder(), scratchFolder(), new EventBus()];
  const store = new TilesetStore(await openStore(url), events);
  const places = new Map([1, 2, 3].map((id) => [id, place(id, `Cafe ${id}`)]));
  const fresh = new Map();
  async function writeFresh(day) {
    const file = path.join(scratchFolder(), 'index');
    await writeIndex(file, [...places.values()]);
    const index = await IndexFile.open(file);
    index.close();
    fresh.set(day, index.version);
    return file;
  }
  await publishOn(store, 'a', 1, { takesUpdates: true, searchFile: await writeFresh(1) });

  const pool = new QueryPool(() => ({ threads: 1, timeoutMs: 60_000 }));
  const files = new OpenFiles(pool);
  const current = { storage: { url }, server: { data_dir }, build: { poll_secs: 3600, extracts: [] } };
  const provider = tilesetIndexes({ current }, events, files);
  onTestFinished(() => provider.close().then(() => pool.close()));
  const expectServed = (id, day) =>
    vi.waitFor(async () => {
      const { ref } = await files.serving(id, await provider.find(id));
      const { version } = await pool.run({ kind: 'search', index: ref, query: { text: 'cafe', limit: 5 } });
      expect(version).toBe(fresh.get(day));
    }, 30_000);
  async function update(day, changed, gone = []) {
    for (const one of changed) places.set(one.osm.id, one);
    for (const id of gone) places.delete(id);
    await writeFresh(day);
    const changes = { places: changed, deleted: gone.map((id) => ({ type: 'N', id })) };
    await updateOn(store, 'a', day, [], {
      fill: (folder) => writeIndexChanges(path.join(folder, CHANGED_PLACES), changes),
    });
    await expectServed('a', day);
  }
  const copying = vi.spyOn(fs.promises, 'copyFile');
  const copiesMade = () => copying.mock.calls.filter(([, to]) => to.includes('search-copies')).length;

  await expectServed('a', 1);
  await update(2, [place(4, 'Cafe Four')], [1]);
  await update(3, [place(1, 'Cafe Again'), place(4, 'Cafe Vier')]);
  await update(4, [], [4]);
  await update(5, []);
  await update(6, [place(2, 'Cafe Two')]);
  expect(copiesMade()).toBe(2);

  for (const day of [4, 2, 1, 3]) await expectServed(`a@${versionOn(day)}`, day);
  await store.rollBack('a');
  await expectServed('a', 5);
  await provider.close();
  expect(fs.readdirSync(path.join(data_dir, 'replica/search-copies'))).toEqual([]);
});
