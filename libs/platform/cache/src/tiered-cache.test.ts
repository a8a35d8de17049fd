import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { OptionalRedis } from '#libs/platform/redis';
import { needing, startRedis } from '#tools/testbed';
import { TieredCache } from './index.js';

const SETTINGS = { maxBytes: 1_000_000, ttlSecs: 60 };
const entry = (text) => ({
  data: new TextEncoder().encode(text),
  compression: 'identity',
  type: 'text/plain',
  etag: text,
});
const textOf = ({ data }) => new TextDecoder().decode(data);

/** A producer that answers when told to. */
function slow() {
  const producer = vi.fn((signal) => new Promise((resolve) => Object.assign(producer, { signal, resolve })));
  return producer;
}

afterEach(() => vi.useRealTimers());

describe('in memory', () => {
  it('reads once for many concurrent misses', async () => {
    const cache = new TieredCache(SETTINGS);
    const produce = slow();
    const loads = Array.from({ length: 50 }, () => cache.load('k', produce));
    produce.resolve(entry('a'));
    expect(new Set((await Promise.all(loads)).map(textOf))).toEqual(new Set(['a']));
    expect(produce).toHaveBeenCalledTimes(1);
  });

  it('stays within its bytes, and drops the least recently used', async () => {
    const cache = new TieredCache({ maxBytes: 35_000, ttlSecs: 60 });
    for (const key of ['a', 'b', 'c', 'a', 'd']) await cache.load(key, async () => entry('x'.repeat(10_000)));
    expect(['a', 'b', 'c', 'd'].filter((key) => cache.peek(key))).toEqual(['a', 'c', 'd']);
    expect(cache.memoryBytes).toBeLessThanOrEqual(35_000);
  });

  it('does not keep a large buffer alive for a slice of it', async () => {
    const cache = new TieredCache(SETTINGS);
    await cache.load('k', async () => ({ ...entry(''), data: Buffer.alloc(4_000_000).subarray(0, 10) }));
    expect(cache.peek('k').data.buffer.byteLength).toBe(10);
  });

  it('forgets an entry after its time', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const cache = new TieredCache(SETTINGS);
    await cache.load('k', async () => entry('a'), { ttlSecs: 5 });
    vi.advanceTimersByTime(4999);
    expect(cache.peek('k')).toBeDefined();
    vi.advanceTimersByTime(2);
    expect(cache.peek('k')).toBeUndefined();
  });

  it('keeps neither a failure nor what is marked uncacheable', async () => {
    const cache = new TieredCache(SETTINGS);
    await expect(cache.load('k', () => Promise.reject(new Error('down')))).rejects.toThrow('down');
    await cache.load('k', async () => ({ ...entry('partial'), uncacheable: true }));
    expect(textOf(await cache.load('k', async () => entry('whole')))).toBe('whole');
  });

  it('aborts a read only when its last caller has left', async () => {
    const cache = new TieredCache(SETTINGS);
    const produce = slow();
    const callers = [new AbortController(), new AbortController()];
    for (const { signal } of callers) void cache.load('k', produce, { signal });
    callers[0].abort();
    expect(produce.signal.aborted).toBe(false);
    callers[1].abort();
    expect(produce.signal.aborted).toBe(true);
  });

  it('aborts no read but the one that was left', async () => {
    const cache = new TieredCache(SETTINGS);
    const heard = vi.fn();
    await cache.load('done', async () => entry('a'));
    await cache.load('listening', async (signal) => (signal.addEventListener('abort', heard), entry('a')));
    const [left, kept, later, caller] = [slow(), slow(), slow(), new AbortController()];
    const leaving = cache.load('left', left, { signal: caller.signal });
    void cache.load('kept', kept);
    caller.abort();
    left.resolve(entry('a'));
    await leaving;
    void cache.load('later', later);
    expect([left, kept, later].map(({ signal }) => signal.aborted)).toEqual([true, false, false]);
    expect(heard).not.toHaveBeenCalled();
  });

  it('does not keep a read that began before a purge', async () => {
    const cache = new TieredCache(SETTINGS);
    const produce = slow();
    const loading = cache.load('tile:a', produce);
    await cache.purge('tile:');
    produce.resolve(entry('old'));
    await loading;
    expect(cache.peek('tile:a')).toBeUndefined();
  });
});

describe(...needing(['redis-server'], 'with Redis'), () => {
  let server;
  beforeAll(async () => void (server = await startRedis()));

  async function replica(context) {
    const redis = await OptionalRedis.connect({ url: server.url, prefix: context.task.id, timeoutMs: 1000 });
    context.onTestFinished(() => redis.close());
    const settled = () => vi.waitUntil(() => redis.attempt((client) => client.ping()), 20_000);
    await settled();
    return Object.assign(new TieredCache(SETTINGS, redis), { settled });
  }

  it('shares entries, and absences, between replicas', async (context) => {
    const [a, b] = [await replica(context), await replica(context)];
    await a.load('tile', async () => entry('line\none'));
    await a.load('none', async () => ({ ...entry(''), data: undefined }));
    await a.settled();
    const produce = vi.fn();
    expect(textOf(await b.load('tile', produce))).toBe('line\none');
    expect((await b.load('none', produce)).data).toBeUndefined();
    expect(produce).not.toHaveBeenCalled();
  });

  it('purges by a prefix that holds glob characters', async (context) => {
    const cache = await replica(context);
    for (const key of ['a*:1', 'a*:2', 'ab:1']) await cache.load(key, async () => entry(key));
    expect(await cache.purge('a*:', (key) => key.endsWith('1'))).toEqual({ memory: 1, redis: 1 });
  });

  it('answers while Redis hangs, and uses it again afterwards', async (context) => {
    const [a, b] = [await replica(context), await replica(context)];
    server.process.child.kill('SIGSTOP');
    expect(textOf(await a.load('during', async () => entry('read')))).toBe('read');
    server.process.child.kill('SIGCONT');
    await a.settled();
    await a.load('after', async () => entry('shared'));
    await a.settled();
    expect(textOf(await b.load('after', async () => entry('read again')))).toBe('shared');
  });
});
