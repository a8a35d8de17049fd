import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { EventBus } from '#libs/platform/events';
import { openStore } from '#libs/platform/storage';
import { scratchFolder, startRelay, startS3 } from '#tools/testbed';
import { fileIn, openTilesetReplica, tilesFileOf, TilesetStore } from './index.js';
import { publishOn, versionOn } from './testing/drafts.js';

const until = (check) => vi.waitFor(check, { timeout: 50_000, interval: 20 });

function replicaOf(url, { events = new EventBus(), data_dir = scratchFolder(), ...build } = {}) {
  const current = {
    storage: { url },
    server: { data_dir },
    build: { poll_secs: 3600, local_copy_mb: 1, extracts: [], ...build },
  };
  const replica = openTilesetReplica({ current }, events, 'tiles');
  onTestFinished(() => replica.close());
  return replica;
}

describe('a replica', () => {
  it('has the new version as soon as it has heard of a promotion, and the old one by name', async () => {
    const [url, events] = [scratchFolder(), new EventBus()];
    const store = new TilesetStore(await openStore(url), events);
    const replica = replicaOf(url, { events });
    expect(await replica.list()).toEqual([]);
    for (const day of [1, 2]) {
      await publishOn(store, 'a', day);
      await until(async () => expect((await replica.resolve('a')).version).toBe(versionOn(day)));
    }
    const old = await replica.resolve(`a@${versionOn(1)}`);
    expect(fs.readFileSync(await replica.localFile(fileIn(old, old.search)), 'utf8')).toBe('index of day 1');
    await store.deleteVersion('a', versionOn(1));
    for (const name of [`a@${versionOn(1)}`, 'a@', 'a@..', 'a@b@c', '..', 'b'])
      expect(await replica.resolve(name)).toBeUndefined();
  });

  it('finds a promotion by polling when no event comes', async () => {
    const url = scratchFolder();
    const replica = replicaOf(url, { poll_secs: 0.02 });
    await replica.started;
    await publishOn(new TilesetStore(await openStore(url)), 'a', 1);
    await until(async () => expect(await replica.list()).toHaveLength(1));
  });

  it('serves what an extract was built into only while that extract is named', async () => {
    const url = scratchFolder();
    await publishOn(new TilesetStore(await openStore(url)), 'malta', 1, { extractStamp: 'x' });
    expect(await replicaOf(url).resolve('malta')).toBeUndefined();
    expect(await replicaOf(url, { extracts: [{ id: 'malta' }] }).list()).toHaveLength(1);
  });
});

describe('a replica of tilesets in S3', () => {
  let relay, url, store;
  beforeAll(async () => {
    const { bucket, env } = await startS3();
    for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
    relay = await startRelay(env.AWS_ENDPOINT_URL);
    url = `s3://${bucket}?endpoint=${relay.url}`;
    store = new TilesetStore(await openStore(`s3://${bucket}`));
    await publishOn(store, 'a', 1);
  });
  afterAll(() => relay.close());
  const tilesOf = async (replica) => replica.locationOf(tilesFileOf(await replica.resolve('a')));

  it('serves from its own copy while the store is unavailable, even after a restart', async () => {
    const data_dir = scratchFolder();
    const replica = replicaOf(url, { data_dir, poll_secs: 0.05 });
    await until(async () => expect(await tilesOf(replica)).toContain(data_dir));
    await until(() => expect(fs.readdirSync(data_dir, { recursive: true }).join()).toContain('live.json'));
    relay.isDown = true;
    onTestFinished(() => void (relay.isDown = false));

    const stored = await store.objects.get(`tilesets/a/${versionOn(1)}/tiles.pmtiles`);
    expect(fs.readFileSync(await tilesOf(replicaOf(url, { data_dir })))).toEqual(stored.data);
    const newcomer = replicaOf(url, { poll_secs: 0.05 });
    await expect(newcomer.resolve('a')).rejects.toMatchObject({ code: 'storage_failed' });
    expect(await tilesOf(replica)).toContain(data_dir);
    relay.isDown = false;
    await until(async () => expect(await newcomer.list()).toHaveLength(1));
  });

  it('reads tiles that are too large to copy from the store', async () => {
    const replica = replicaOf(url, { local_copy_mb: 0 });
    await replica.localFile(fileIn(await replica.resolve('a'), 'search.sqlite'));
    expect(await tilesOf(replica)).toMatch(/^s3:/);
  });

  it('keeps no copy of a file that was altered in the store', async () => {
    const { manifest } = await publishOn(store, 'b', 1);
    await store.objects.put(`tilesets/b/${versionOn(1)}/search.sqlite`, 'index of day 9');
    await expect(replicaOf(url).localFile(fileIn(manifest, 'search.sqlite'))).rejects.toMatchObject({
      code: 'version_incomplete',
    });
  });
});
