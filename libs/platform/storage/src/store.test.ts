import fs from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { scratchFolder, startOrigin, startS3 } from '#tools/testbed';
import { downloadFile, openStore, storageUrlOf, type ObjectStore } from './index.js';

let bucket: string;
let count = 0;

beforeAll(async () => {
  const s3 = await startS3();
  for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
  bucket = s3.bucket;
});

describe.each([
  ['a folder', () => path.join(scratchFolder(), 'not yet made')],
  ['S3', () => `s3://${bucket}/store-${count++}`],
])('a store in %s', (_, newUrl) => {
  let store: ObjectStore;
  const text = async (key) => (await store.get(key))?.data.toString();
  const keys = async (prefix) => (await store.list(prefix)).map(({ key }) => key);
  beforeEach(async () => void (store = await openStore(newUrl())));

  it.each(['a', 'deep/er/a.json', 'Zürich 1+1 & 50%?.txt'])('puts, replaces and deletes %s', async (key) => {
    await store.put(key, 'one');
    await store.put(key, Buffer.from('three'));
    expect(await text(key)).toBe('three');
    expect(await store.stat(key)).toEqual({ key, size: 5, modifiedMs: expect.closeTo(Date.now(), -6) });
    expect(await keys('')).toEqual([key]);
    await store.delete(key);
    await store.delete(key);
    expect([await store.get(key), await store.stat(key), await store.getStream(key)]).toEqual(Array(3).fill(undefined));
    expect([await keys(''), await store.listFolders('')]).toEqual([[], []]);
  });

  it('carries a file too large for one request, and an empty one, there and back', async () => {
    const large = Buffer.alloc(9 * 1024 * 1024, 'abcdefg');
    const folder = scratchFolder({ large, empty: '' });
    for (const name of ['large', 'empty']) {
      await store.putFile(name, path.join(folder, name));
      expect(await downloadFile(store, name, path.join(folder, 'back', name))).toBe(true);
    }
    expect(fs.readFileSync(path.join(folder, 'back/large')).equals(large)).toBe(true);
    expect(await downloadFile(store, 'absent', path.join(folder, 'back/absent'))).toBe(false);
    expect(fs.readdirSync(path.join(folder, 'back'))).toEqual(['empty', 'large']);
  });

  it('streams from an offset', async () => {
    await store.put('log', 'first second');
    const from = async (offset) => String(await buffer(await store.getStream('log', { offset })));
    expect([await from(0), await from(6), await from(12)]).toEqual(['first second', 'second', '']);
    const some = async (offset, length) => String(await buffer(await store.getStream('log', { offset, length })));
    expect([await some(0, 2), await some(6, 3), await some(10, 5)]).toEqual(['fi', 'sec', 'nd']);
  });

  it('keeps the old object when a stream fails or is cancelled', async () => {
    const caller = new AbortController();
    async function* interrupted(interrupt) {
      yield Buffer.from('half');
      await interrupt();
      yield Buffer.from('rest');
    }
    await store.put(
      'a',
      interrupted(async () => expect(await keys('')).toEqual([])),
    );
    await expect(
      store.put(
        'a',
        interrupted(() => Promise.reject(new Error('It broke.'))),
      ),
    ).rejects.toThrow('It broke.');
    const cancelled = store.put(
      'a',
      interrupted(() => caller.abort()),
      { signal: caller.signal },
    );
    await expect(cancelled).rejects.toMatchObject({ code: 'cancelled' });
    expect([await text('a'), await keys('')]).toEqual(['halfrest', ['a']]);
  });

  it('lists by any prefix, in order', async () => {
    for (const key of ['b/2/x', 'b/10/x', 'b/file', 'b-c', 'a']) await store.put(key, '.');
    expect(await keys('b')).toEqual(['b-c', 'b/10/x', 'b/2/x', 'b/file']);
    expect(await keys('b/1')).toEqual(['b/10/x']);
    expect(await store.listFolders('b/')).toEqual(['10', '2']);
    expect([await store.get('b'), await store.stat('b')]).toEqual([undefined, undefined]);
  });

  it('writes on a condition', async () => {
    expect(await store.putIf('live', '1', undefined)).toBe(true);
    expect(await store.putIf('live', '2', undefined)).toBe(false);
    const { etag } = await store.get('live');
    expect(await store.putIf('live', '3', etag)).toBe(true);
    expect(await store.putIf('live', '4', etag)).toBe(false);
    expect(await store.putIf('other', '5', etag)).toBe(false);
    expect(await text('live')).toBe('3');
  });

  it.each(['', '/a', 'a/', '../a', 'a/../b', 'a\\b', 'a\0'])('refuses the key %j', async (key) => {
    await expect(store.put(key, '.')).rejects.toMatchObject({ code: 'invalid_key' });
    await expect(store.get(key)).rejects.toMatchObject({ code: 'invalid_key' });
  });
});

it('lets one of many writers to a folder win, also after one died holding the lock', async () => {
  const folder = scratchFolder({ '.tilewright-lock-live': '' });
  fs.utimesSync(path.join(folder, '.tilewright-lock-live'), 1, 1);
  const store = await openStore(folder);
  await store.putIf('live', 'first', undefined);
  const { etag } = await store.get('live');
  const wins = await Promise.all(Array.from({ length: 8 }, (_, i) => store.putIf('live', `${i}`, etag)));
  expect(wins.filter(Boolean)).toHaveLength(1);
  expect(String((await store.get('live')).data)).toBe(`${wins.indexOf(true)}`);
});

it("removes a folder's old drafts, and keeps new ones and objects", async () => {
  const folder = scratchFolder({ 'a/b/.tilewright-old': '', 'a/b/.tilewright-new': '', 'a/b/object': '' });
  for (const name of ['.tilewright-old', 'object']) fs.utimesSync(path.join(folder, 'a/b', name), 1, 1);
  await (await openStore(folder)).removeUnfinished('a/', Date.now() - 60_000);
  expect(fs.readdirSync(path.join(folder, 'a/b'))).toEqual(['.tilewright-new', 'object']);
});

it('loses a conditional write that S3 refuses, at the endpoint that the URL names', async () => {
  const s3 = await startOrigin();
  s3.intercept = ({ method }, response) => response.writeHead(method === 'HEAD' ? 404 : 412).end();
  const store = await openStore(`s3://maps/v1?endpoint=${s3.url}&anonymous=true`);
  expect(await store.putIf('live', '1', undefined)).toBe(false);
  expect(s3.requests[1].url).toMatch(/^\/maps\/v1\/live/);
  expect(s3.requests[1].headers['if-none-match']).toBe('*');
  expect(s3.requests[1].headers.authorization).toBeUndefined();
  await s3.close();
});

it('does not take a missing bucket for a missing object', async () => {
  const store = await openStore('s3://no-such-bucket');
  await expect(store.get('a')).rejects.toMatchObject({
    code: 'storage_failed',
    message: expect.stringContaining('NoSuchBucket'),
  });
});

it('is under data_dir unless the config says otherwise', () => {
  expect(storageUrlOf({ storage: {}, server: { data_dir: '/var/tiles' } })).toBe('/var/tiles/storage');
});
