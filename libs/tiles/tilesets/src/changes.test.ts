import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { decompress } from '#libs/geo/tile';
import { EventBus } from '#libs/platform/events';
import { openStore } from '#libs/platform/storage';
import { labelOf, scratchFolder, startRelay, startS3, vectorTile } from '#tools/testbed';
import { filesOf, openTilesetReplica, openVersion, TilesetStore } from './index.js';
import { publishOn, updateOn, versionOn } from './testing/drafts.js';

const at = (x, label) => [{ z: 2, x, y: 0 }, label && gzipSync(vectorTile(label))];

async function storeWithBase(url = scratchFolder()) {
  const store = new TilesetStore(await openStore(url));
  await publishOn(store, 'a', 1, { takesUpdates: true });
  return store;
}

/** The labels of the top row of zoom 2. */
async function rowOf(manifest, locate) {
  const source = await openVersion(manifest, locate);
  onTestFinished(() => source.close());
  const tiles = await Promise.all([0, 1, 2, 3].map((x) => source.getTile({ z: 2, x, y: 0 })));
  return Promise.all(tiles.map(async (tile) => tile && labelOf(await decompress(tile))));
}
const rowOn = async (store, day) => rowOf(await store.manifest('a', versionOn(day)), store.locate);
const storedIn = async (store) => (await store.objects.list('tilesets/a/2')).map(({ key }) => key.replace(/.*job/, ''));

describe('a version that is stored as changes', () => {
  it('has its own tiles, those of earlier updates and those of its base, and leaves earlier versions alone', async () => {
    const store = await storeWithBase();
    await updateOn(store, 'a', 2, [at(0, 'two'), at(1, 'two'), at(2)]);
    const { manifest } = await updateOn(store, 'a', 3, [at(1, 'three'), at(2, 'back'), at(3)]);
    expect(await rowOn(store, 3)).toEqual(['two', 'three', 'back', undefined]);
    expect(await rowOn(store, 2)).toEqual(['two', 'two', undefined, 'day 1 2/3/0']);
    expect(await rowOn(store, 1)).toEqual([0, 1, 2, 3].map((x) => `day 1 2/${x}/0`));

    const source = await openVersion(manifest, store.locate);
    const listed = [];
    for await (const batch of source.listTiles({ z: 2, minX: 1, minY: 0, maxX: 3, maxY: 1 })) listed.push(...batch);
    await source.close();
    expect(listed.map(({ x, y }) => `${x}/${y}`).sort()).toEqual(['1/0', '1/1', '2/0', '2/1', '3/1']);
    expect(source.metadata.name).toBe('day 3');
  });

  it('alone has a manifest that a reader of format 1 refuses', async () => {
    const store = await storeWithBase();
    await updateOn(store, 'a', 2, [at(0, 'two')]);
    const formatOf = async (name) => JSON.parse((await store.objects.get(`tilesets/a/${name}.json`)).data).format;
    const names = ['live', `${versionOn(1)}/manifest`, `${versionOn(2)}/manifest`];
    expect(await Promise.all(names.map(formatOf))).toEqual([1, 1, 2]);
  });

  it('keeps the files that it needs of deleted versions, and no others, until it goes too', async () => {
    const store = await storeWithBase();
    for (const day of [2, 3, 4]) await updateOn(store, 'a', day, [at(day - 2, `day ${day}`)], { keepVersions: 2 });
    expect((await store.state('a')).versions.map(({ version }) => version)).toEqual([4, 3].map(versionOn));
    expect((await storedIn(store)).filter((key) => /^[12]/.test(key))).toEqual([
      ...['1/search.sqlite', '1/tiles.pmtiles', '2/changes.tiles'],
    ]);
    vi.setSystemTime(Date.now() + 48 * 3600_000);
    onTestFinished(() => vi.useRealTimers());
    await store.prune('a', 2);
    await store.rollBack('a');
    expect(await rowOn(store, 3)).toEqual(['day 2', 'day 3', 'day 1 2/2/0', 'day 1 2/3/0']);

    for (const day of [5, 6]) await publishOn(store, 'a', day, { keepVersions: 2 });
    expect((await storedIn(store)).filter((key) => /^[1-4]/.test(key))).toEqual([]);
  });

  it('is not promoted without its base, and is not stored with a tile that does not decode', async () => {
    const store = await storeWithBase();
    const junk = [{ z: 0, x: 0, y: 0 }, gzipSync('\x1a\xff\xff')];
    await expect(updateOn(store, 'a', 2, [junk])).rejects.toMatchObject({ code: 'tileset_unverified' });
    await updateOn(store, 'a', 3, [at(0, 'three')], { promote: 'never' });
    await store.objects.delete(`tilesets/a/${versionOn(1)}/tiles.pmtiles`);
    await expect(store.promote('a', versionOn(3))).rejects.toMatchObject({ code: 'version_incomplete' });
  });

  it('is held when small losses add up, and counts anew once that is accepted', async () => {
    const store = await storeWithBase();
    const shrink = async (day) => (await updateOn(store, 'a', day, [], { share: 0.8 })).heldBecause;
    expect([await shrink(2), await shrink(3), await shrink(4)]).toEqual([undefined, undefined, undefined]);
    expect(await shrink(5)).toMatch(/only 4\d% of the size that the tileset had before its latest updates/);
    await store.promote('a', versionOn(5));
    expect(await shrink(6)).toBeUndefined();
  });

  it('is held if what it updates is no longer live, but does not hold a build that was asked for before it', async () => {
    const store = await storeWithBase();
    await updateOn(store, 'a', 3, [at(0, 'three')]);
    expect((await updateOn(store, 'a', 4, [], { parent: versionOn(1) })).heldBecause).toMatch(/has become live since/);
    expect((await publishOn(store, 'a', 2)).heldBecause).toBeUndefined();
  });

  it('is read from S3, and from local copies after a restart without it', async () => {
    const { bucket, env } = await startS3();
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    const relay = await startRelay(env.AWS_ENDPOINT_URL);
    onTestFinished(() => relay.close());
    const store = await storeWithBase(`s3://${bucket}`);
    await updateOn(store, 'a', 2, [at(0, 'two')]);
    const { manifest } = await updateOn(store, 'a', 3, [at(1, 'three')]);
    const expected = ['two', 'three', 'day 1 2/2/0', 'day 1 2/3/0'];
    expect(await rowOn(store, 3)).toEqual(expected);

    const current = {
      storage: { url: `s3://${bucket}?endpoint=${relay.url}` },
      server: { data_dir: scratchFolder() },
      build: { poll_secs: 3600, local_copy_mb: 1, extracts: [] },
    };
    const open = () => {
      const replica = openTilesetReplica({ current }, new EventBus(), 'tiles');
      onTestFinished(() => replica.close());
      return replica;
    };
    const first = open();
    const last = filesOf(manifest).at(-1);
    await vi.waitFor(async () => expect(await first.locationOf(last)).toContain(current.server.data_dir), 30_000);
    relay.isDown = true;
    await vi.waitFor(async () => {
      const second = open();
      expect(await rowOf(await second.resolve('a'), (file) => second.locationOf(file))).toEqual(expected);
    }, 30_000);
  });
});
