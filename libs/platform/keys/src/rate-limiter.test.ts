import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { OptionalRedis } from '#libs/platform/redis';
import { needing, startRedis } from '#tools/testbed';
import { LocalLeases, RateLimiter, RedisLeases } from './index.js';

afterEach(() => vi.useRealTimers());

const take = async (limiter, id, limit) => limiter.take(id, limit);

/** How many of `count` requests pass, when `clients` make them one after another. */
async function passing(limiter, id, limit, count, clients = 1) {
  let passed = 0;
  const client = async () => {
    while (count-- > 0)
      await take(limiter, id, limit).then(
        () => passed++,
        (error) => expect(error.code).toBe('rate_limited'),
      );
  };
  await Promise.all(Array.from({ length: clients }, client));
  return passed;
}

function inMemory() {
  const leases = new LocalLeases();
  return { lease: async (request) => leases.lease(request), giveBack: (unused) => leases.giveBack(unused) };
}

it.each([undefined, inMemory()])('refuses until the minute is over, and says how long that is', async (source) => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const limiter = new RateLimiter(source);
  await limiter.take('a', 2);
  vi.advanceTimersByTime(15_000);
  await limiter.take('a', 2);
  for (let i = 0; i < 2; i++)
    await expect(take(limiter, 'a', 2)).rejects.toMatchObject({ code: 'rate_limited', retryAfterSecs: 45 });
  await limiter.take('b', 2);
  vi.advanceTimersByTime(45_000);
  await limiter.take('a', 2);
});

it('carries nothing of a lease into the next minute', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const limiter = new RateLimiter(inMemory());
  await limiter.take('a', 1000);
  vi.advanceTimersByTime(59_990);
  await passing(limiter, 'a', 1000, 20);
  vi.advanceTimersByTime(10);
  expect(await passing(limiter, 'a', 1000, 1050)).toBe(1000);
});

it('counts alone while the source is silent, with what it has served before', async () => {
  const source = inMemory();
  const limiter = new RateLimiter(source);
  await passing(limiter, 'a', 10, 4);
  source.lease = async () => undefined;
  expect(await passing(limiter, 'a', 10, 20, 5)).toBe(6);
});

function sharesALimit(sourceOf) {
  it.each([1, 7, 150, 3000])('lets exactly %i pass, over three busy processes', async (limit) => {
    const source = sourceOf();
    const limiters = [1, 2, 3].map(() => new RateLimiter(source));
    const counts = await Promise.all(limiters.map((one, i) => passing(one, `busy${limit}`, limit, limit, 1 + i * 8)));
    expect(counts[0] + counts[1] + counts[2]).toBe(limit);
  });

  it('leaves to another process all that an idle one has not used', async () => {
    const source = sourceOf();
    expect(await passing(new RateLimiter(source), 'idle', 2000, 30)).toBe(30);
    await sleep(150);
    expect(await passing(new RateLimiter(source), 'idle', 2000, 2000, 16)).toBe(1970);
  });

  it('asks seldom for a busy key, and for one that is over its limit', async () => {
    const source = sourceOf();
    const lease = vi.spyOn(source, 'lease');
    await passing(new RateLimiter(source), 'large', 1e6, 5000);
    await passing(new RateLimiter(source), 'small', 1, 500);
    expect(lease.mock.calls.length).toBeLessThan(100);
  });

  it('follows a changed limit at once', async () => {
    const limiter = new RateLimiter(sourceOf());
    const counts = [];
    for (const limit of [5, 8, 1e6, 10]) counts.push(await passing(limiter, 'changed', limit, 20));
    expect(counts).toEqual([5, 3, 20, 0]);
  });

  it('takes nothing back from an earlier minute', async () => {
    const source = sourceOf();
    const request = { id: 'late', limit: 5, needed: 5, spare: 0 };
    await source.lease(request);
    source.giveBack({ id: 'late', count: 3, remainingMs: 40 });
    expect(await source.lease(request)).toMatchObject({ granted: 0 });
  });
}

describe('a count in memory', () => sharesALimit(inMemory));

describe(...needing(['redis-server'], 'a count in Redis'), () => {
  let redis;
  beforeAll(async () => {
    redis = await OptionalRedis.connect({ url: (await startRedis()).url, prefix: 'p', timeoutMs: 5000 });
    await vi.waitUntil(() => redis.attempt((client) => client.ping()), 10_000);
  });
  afterAll(() => redis.close());
  sharesALimit(() => new RedisLeases(redis));
});
