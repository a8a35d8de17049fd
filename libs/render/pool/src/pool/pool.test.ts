import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import { builtInGrid } from '#libs/geo/tile-grid';
import { needing } from '#tools/testbed';
import { chooseEngine, tileView } from '../index.js';
import { decode, nativePackage, POOL_SETTINGS, startPool, styleOf } from '../testing/rig.js';

const ENGINE = { name: 'maplibre', nativeModule: nativePackage() };
const JOB = { view: tileView({ z: 1, x: 0, y: 0 }, 256), encoding: { format: 'png' } };
const GREEN = [0, 255, 0, 255];

const acting = (act) => styleOf({ metadata: { act, rgba: GREEN } });
const codeOf = (rendering) =>
  rendering.then(
    () => 'drawn',
    ({ code }) => code,
  );
const pidsOf = (pool) => pool.workerStats.map(({ pid }) => pid);

function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** A style whose renders wait for a tile until `release`. */
function heldStyle() {
  const held = { loads: 0, release: undefined };
  const released = new Promise((resolve) => (held.release = resolve));
  const metadata = { rgba: GREEN, requests: [{ url: 'tile', kind: 3 }] };
  return Object.assign(held, { style: styleOf({ metadata }, () => (held.loads++, released)) });
}

it('starts workers as work needs them up to its size, bounds its queue, and drops work that nobody waits for', async () => {
  const pool = startPool(ENGINE, { size: 2, queueSize: 2 });
  expect(pool.workerStats).toEqual([]);
  const held = heldStyle();
  const client = new AbortController();
  const renders = [undefined, undefined, client.signal, undefined].map((signal) =>
    codeOf(pool.render(held.style, JOB, signal)),
  );
  await expect(pool.render(held.style, JOB)).rejects.toMatchObject({ code: 'render_queue_full', retryAfterSecs: 1 });
  await vi.waitUntil(() => held.loads === 2, 50_000);
  expect([pool.workerStats.length, pool.queueDepth]).toEqual([2, 2]);

  client.abort();
  expect(pool.queueDepth).toBe(1);
  held.release();
  expect(await Promise.all(renders)).toEqual(['drawn', 'drawn', 'cancelled', 'drawn']);
  expect(held.loads).toBe(3);

  const pids = pidsOf(pool);
  pool.reconfigure({ ...POOL_SETTINGS, size: 1, idleMs: 1 });
  expect(pool.workerStats).toHaveLength(1);
  await pool.render(held.style, JOB);
  await vi.waitUntil(() => !pids.some(isAlive), 20_000);
});

describe('under more load than it can draw in time', () => {
  const slowStyle = (ms) =>
    styleOf({ metadata: { rgba: GREEN, requests: [{ url: 'tile', kind: 3 }] } }, () => sleep(ms));
  const burst = (pool, style) => Array.from({ length: 60 }, () => pool.render(style, JOB));

  it('refuses at once what would wait too long, and says when to come back', async () => {
    const pool = startPool(ENGINE, { queueSize: 128 });
    const style = slowStyle(200);
    for (let i = 0; i < 2; i++) await pool.render(style, JOB);
    pool.reconfigure({ ...POOL_SETTINGS, queueSize: 128, timeoutMs: 6000, maxWaitMs: 1000 });
    const renders = burst(pool, style);
    const codes = Promise.all(renders.map(codeOf));
    expect(pool.queueDepth).toBeLessThanOrEqual(5);
    await expect(renders.at(-1)).rejects.toMatchObject({ kind: 'unavailable', retryAfterSecs: expect.any(Number) });
    expect((await codes)[0]).toBe('drawn');
    expect(await codes).not.toContain('render_timeout');
  });

  it('sheds, and does not time out, what it let in before it knew its pace', async () => {
    const pool = startPool(ENGINE, { queueSize: 128 });
    await pool.render(acting(), JOB);
    pool.reconfigure({ ...POOL_SETTINGS, queueSize: 128, timeoutMs: 6000, maxWaitMs: 1000 });
    const codes = await Promise.all(burst(pool, slowStyle(200)).map(codeOf));
    expect(new Set(codes)).toEqual(new Set(['drawn', 'render_wait_too_long']));
  });
});

it('fails only the job that crashes its worker', async () => {
  const pool = startPool(ENGINE);
  const codes = await Promise.all(
    [acting(), acting('crash'), acting()].map((style) => codeOf(pool.render(style, JOB))),
  );
  expect(codes).toEqual(['drawn', 'render_worker_crashed', 'drawn']);
});

it('finishes a job whose worker is killed from outside', async () => {
  const pool = startPool(ENGINE);
  const held = heldStyle();
  const rendering = pool.render(held.style, JOB);
  await vi.waitUntil(() => held.loads === 1, 50_000);
  process.kill(pidsOf(pool)[0], 'SIGKILL');
  held.release();
  expect((await decode(await rendering)).at(0, 0)).toEqual(GREEN);
});

it('ends a worker that hangs, and has another ready where workers stay warm', async () => {
  const pool = startPool(ENGINE, { idleMs: undefined });
  await pool.render(acting(), JOB);
  const [hung] = pidsOf(pool);
  pool.reconfigure({ ...POOL_SETTINGS, idleMs: undefined, timeoutMs: 200 });
  expect(await codeOf(pool.render(acting('hang'), JOB))).toBe('render_timeout');
  await vi.waitUntil(() => !isAlive(hung) && pool.workerStats[0]?.state === 'idle', 50_000);
  pool.reconfigure(POOL_SETTINGS);
  expect(await codeOf(pool.render(acting(), JOB))).toBe('drawn');
});

describe(...needing(['/proc/self/status'], 'memory'), () => {
  it('replaces a worker that has grown after its job, and one that swells in the middle of it', async () => {
    const pool = startPool(ENGINE, { memoryBytes: 250 * 2 ** 20 });
    expect(await codeOf(pool.render(acting('leak'), JOB))).toBe('drawn');
    expect(pool.workerStats).toEqual([]);
    expect(await codeOf(pool.render(acting('swell'), JOB))).toBe('render_out_of_memory');
  });
});

it('keeps a worker whose job fails, and finishes its jobs when it drains', async () => {
  const pool = startPool(ENGINE);
  expect(await codeOf(pool.render(acting('fail'), JOB))).toBe('render_failed');
  expect(pool.workerStats).toMatchObject([{ state: 'idle' }]);
  const renders = [pool.render(acting(), JOB), pool.render(acting(), JOB)];
  pool.drain();
  expect(await Promise.all([...renders, pool.render(acting(), JOB)].map(codeOf))).toEqual([
    'drawn',
    'drawn',
    'service_unreachable',
  ]);
  expect(pool.workerStats).toEqual([]);
});

describe('the choice of an engine', () => {
  const RIGHT_PICTURE = `native.picture = (width, height) => {
    const pixels = Buffer.alloc(width * height * 4, '0000ffff', 'hex');
    for (let y = 0; y < height / 2; y++) pixels.fill('ff0000ff', (y + 0.5) * width * 4, (y + 1) * width * 4, 'hex');
    return pixels;
  };`;

  it('is maplibre where a trial render gives the right pixels', async () => {
    const chosen = await chooseEngine('auto', nativePackage(RIGHT_PICTURE));
    expect(chosen).toMatchObject({ name: 'maplibre', version: expect.stringContaining('6.0.0') });
  });

  it.each([
    ['is absent', () => '/no/such/package', 'is not installed'],
    ['lacks a library', () => nativePackage('throw new Error("libOpenGL.so.0: cannot open")'), 'libOpenGL.so.0'],
    ['dies in a render', () => nativePackage('native.picture = () => process.exit(134)'), 'crashed'],
    ['draws black', () => nativePackage(), 'gave the colours 000000'],
  ])('is cpu where MapLibre Native %s, and says so', async (_, nativeModule, reason) => {
    expect(await chooseEngine('auto', nativeModule())).toMatchObject({
      name: 'cpu',
      reason: expect.stringContaining(reason),
    });
  });

  it.each(['cpu', 'skia'])('is cpu where the config says %s', async (wanted) => {
    expect(await chooseEngine(wanted, nativePackage(RIGHT_PICTURE))).toMatchObject({ name: 'cpu' });
  });

  it('does not fall back from an engine that was asked for by name', async () => {
    await expect(chooseEngine('maplibre', '/no/such/package')).rejects.toMatchObject({ code: 'engine_unavailable' });
  });
});

it('draws a style on another tile grid with the cpu engine, since MapLibre Native knows none', async () => {
  const nativeModule = nativePackage("native.Map = class { constructor() { throw new Error('It was asked.'); } };");
  const grid = builtInGrid('WorldCRS84Quad');
  const layers = [{ id: 'a', type: 'background', paint: { 'background-color': 'red' } }];
  const job = { view: tileView({ z: 0, x: 1, y: 0 }, 256, 1, undefined, grid), encoding: { format: 'png' } };
  const pool = startPool({ name: 'maplibre', nativeModule });
  const tile = await decode(await pool.render(styleOf({ layers, metadata: { 'tilewright:tileGrid': grid } }), job));
  expect(tile.at(9, 9)).toEqual([255, 0, 0, 255]);
  await expect(pool.render(styleOf({ layers }), job)).rejects.toThrow('It was asked.');
});
