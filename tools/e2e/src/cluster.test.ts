// The chart's own commands, variables and configs as local processes, under steady load. The tests share one cluster,
// and each starts from where the one before left it.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { LocalCluster, STREAM_MODULE } from '#tools/local-cluster';
import { needing, scratchFolder, startOrigin, tilePyramid, writePmtiles } from '#tools/testbed';
import { DEMO_SITE, requestsOf, seededRandom } from '#tools/traffic';
import { adminApi, formOf, townIn, townXml } from './testing/builds.js';
import { raw, steadyLoad } from './testing/http.js';

const SLOW = { timeout: 600_000 };
const GRID_ZOOM = 6;
const DNS_CACHE_SECS = 5;
/** Each colour's config has its own, so a tile's Cache-Control says which colour served it. */
const MAX_AGES = { blue: 111, green: 222 };

const until = (check) => vi.waitFor(check, { timeout: 240_000, interval: 100 });

async function total(pod, metric) {
  const lines = (await pod.metrics()).split('\n').filter((line) => line.startsWith(metric));
  return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}

describe(...needing(['redis-server', 'nginx', STREAM_MODULE], 'the chart, run under load'), () => {
  const mix = requestsOf(DEMO_SITE, seededRandom(1));
  let cluster, url, admin, load, origin;
  let unused = 0;

  const pod = (name, index = 0) => cluster.pods(`tilewright-${name}`)[index];
  const pidsOf = (prefix) =>
    cluster.pods().flatMap((one) => (one.owner.startsWith(prefix) ? one.process.child.pid : []));
  const release = (...args) => cluster.workstation.tilewright('release', ...args);
  const valuesFile = (values) => cluster.workstation.write('colour.yaml', JSON.stringify(values));

  /** Paths that no cache has, so that they reach a service. */
  const freshTile = () => `/data/grid/${GRID_ZOOM}/${++unused % 64}/${(unused >> 6) % 64}.pbf`;
  const freshRender = () => `/styles/demo/256/16/${++unused}/20000.png`;

  async function outcomeOf(path) {
    const { status, data } = await raw(url + path);
    return status === 200 || status === 204 ? 'served' : `${status} ${path} ${data}`;
  }

  /** Over a connection that the load keeps alive, if one is free. */
  async function colourAt(base) {
    const { headers } = await raw(`${base}/data/grid/0/0/0.pbf`);
    return Object.keys(MAX_AGES).find((colour) => headers['cache-control'].endsWith(`=${MAX_AGES[colour]}`));
  }

  async function letLoadRun(requests = 40) {
    const sent = () => Object.values(load.outcomes).reduce((sum, count) => sum + count, 0);
    const target = sent() + requests;
    await until(() => expect(sent()).toBeGreaterThan(target));
  }

  /** Until the gateway of `colour` answers none of the load, though every connection was open to it. */
  function untilDrained(colour) {
    const answered = () => total(pod(`${colour}-gateway`), 'tile_requests_total');
    return until(async () => {
      const before = await answered();
      await letLoadRun();
      expect(await answered()).toBe(before);
    });
  }

  async function submit(tileset, name) {
    const { status, body } = await admin.call(
      'POST',
      '/builds',
      formOf({ tileset, input: new File([townXml(name)], 'town.osm') }),
    );
    expect(status).toBe(202);
    return body.id;
  }

  const untilSucceeded = (id) =>
    until(async () => expect((await admin.call('GET', `/builds/${id}`)).body.state).toBe('succeeded'));

  beforeAll(async () => {
    const volume = scratchFolder();
    await writePmtiles(path.join(volume, 'grid.pmtiles'), tilePyramid(GRID_ZOOM, 'grid'));
    const config = {
      demo: true,
      sources: [{ id: 'grid', path: '/data/grid.pmtiles' }],
      server: { shutdown_delay_secs: 2, tile_max_age_secs: MAX_AGES.blue },
      // No request may fail only because this machine is busy.
      render: { pool_size: 1, render_timeout_secs: 240 },
      search: { timeout_ms: 240_000 },
      services: { timeout_secs: 240 },
      build: { threads: 1, lease_secs: 15 },
    };
    origin = await startOrigin({ 'village.osm': Buffer.from(townXml('Qrendi')) });
    const extracts = [{ id: 'village', url: `${origin.url}/village.osm`, schedule: '30 3 1 1 *' }];
    const values = {
      config,
      extracts,
      dnsCacheSecs: DNS_CACHE_SECS,
      data: { existingClaim: 'maps' },
      defaults: { replicas: 1 },
    };
    cluster = await LocalCluster.start({ values, claims: { maps: volume } });
    url = cluster.urlOf('tilewright');
    admin = adminApi(cluster.urlOf('tilewright-admin'), cluster.adminToken);
  }, SLOW.timeout);

  afterAll(() => Promise.all([cluster?.stop(), origin?.close()]));

  function usualLoad() {
    const ask = (left) => sleep(150).then(() => outcomeOf(left % 10 === 0 ? freshTile() : mix.next().value.path));
    return steadyLoad(ask, { clients: 3, maxRequests: 12_000 });
  }

  beforeEach(() => void (load = usualLoad()));

  afterEach(async () => {
    await letLoadRun(20);
    expect(await load.stop()).toEqual({ served: expect.any(Number) });
  }, SLOW.timeout);

  it('builds and serves the extract that the values name, which helm test waits for', SLOW, async () => {
    expect(await cluster.workstation.helm('test', 'tilewright', '--logs')).toContain('a tile: /data/village/');
    expect(await townIn(url, 'village')).toBe('Qrendi');
    expect(JSON.stringify((await admin.call('GET', '/builds/schedules')).body)).toContain('extract-village');
  });

  it('stages green behind the preview Service, and restarts nothing of blue', SLOW, async () => {
    const before = pidsOf('tilewright-blue');
    const green = valuesFile({ config: { server: { tile_max_age_secs: MAX_AGES.green } } });
    const { status, stdout, stderr } = await release('stage', '--tag', '0.2.0', '--values', green);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    for (const what of ['a tile', 'a render', 'a search']) expect(stdout).toContain(`green serves ${what}`);

    expect(pidsOf('tilewright-blue')).toEqual(before);
    expect(await colourAt(url)).toBe('blue');
    expect(await colourAt(cluster.urlOf('tilewright-preview'))).toBe('green');
    expect((await release('status')).stdout).toMatch(
      /blue +live +tilewright:\S+ +yes\ngreen +staged +tilewright:0.2.0 +yes/,
    );
  });

  it('promotes green with no restart, drains kept-alive connections, and gives it the new jobs', SLOW, async () => {
    const before = pidsOf('tilewright');
    const promotion = await release('promote', '--watch', '2s');
    expect(promotion).toMatchObject({
      status: 0,
      stderr: '',
      stdout: expect.stringMatching(/against [1-9]\d* of blue/),
    });
    await untilDrained('blue');
    expect(await colourAt(url)).toBe('green');
    expect(pidsOf('tilewright')).toEqual(before);

    await untilSucceeded(await submit('town', 'Mdina'));
    await until(async () => expect(await total(pod('green-build'), 'jobs_finished_total')).toBe(1));
    // Blue asked for the extract's size, fetched it and its sum, and built it. No colour has asked for it since.
    expect(await total(pod('blue-build'), 'jobs_finished_total')).toBe(1);
    expect(origin.requests.map((request) => request.url).sort()).toEqual([
      '/village.osm',
      '/village.osm',
      '/village.osm.md5',
    ]);
  });

  it('rolls back to blue, which serves what green built', SLOW, async () => {
    expect(await release('rollback')).toMatchObject({ status: 0, stderr: '' });
    await untilDrained('green');
    expect(await colourAt(url)).toBe('blue');
    expect(await townIn(url, 'town')).toBe('Mdina');
  });

  it('lets helm rollback switch to a colour that is ready', SLOW, async () => {
    for (const colour of ['green', 'blue']) {
      await cluster.workstation.helm('rollback', 'tilewright');
      await until(async () => expect(await colourAt(url)).toBe(colour));
    }
  });

  it('refuses to promote a green that is ready but has no renderer', SLOW, async () => {
    await cluster.upgrade({ blueGreen: { green: { renderer: { replicas: 0 } } } });
    const { status, stderr } = await release('promote', '--timeout', '2');
    expect(status).toBe(1);
    expect(stderr).toMatch(/The smoke test failed: \/styles\/.* gave 503: .*renderer/);
    expect(await colourAt(url)).toBe('blue');
  });

  it('rolls back by itself from a green that fails requests', SLOW, async () => {
    await load.stop();
    const failing = steadyLoad(
      () =>
        sleep(100)
          .then(() => outcomeOf(freshRender()))
          .then(() => 'asked'),
      { clients: 1, maxRequests: 2000 },
    );
    const { status, stdout, stderr } = await release('promote', '--force', '--watch', '5m');
    await failing.stop();
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringMatching(/was rolled back: .* got 5xx/) });
    expect(stdout).toMatch(/blue is live\.\n$/);
    await until(async () => expect(await colourAt(url)).toBe('blue'));
    load = usualLoad();
  });

  it('retires the idle colour', SLOW, async () => {
    expect(await release('retire')).toMatchObject({ status: 0, stderr: '' });
    await cluster.untilSettled();
    expect(pidsOf('tilewright-green')).toEqual([]);
  });

  it(
    'lets a job warm the cache through the gateway, and keeps the admin API off the public Service',
    SLOW,
    async () => {
      const request = { kind: 'warm', source: 'grid', maxzoom: 1 };
      expect((await adminApi(url, cluster.adminToken).call('POST', '/builds', request)).status).toBe(404);
      expect(await admin.build(request)).toMatchObject({ state: 'succeeded' });
    },
  );

  it('gives a renderer that is added its share', SLOW, async () => {
    await cluster.upgrade({ renderer: { replicas: 2 }, tileSource: { replicas: 2 } });
    const renders = () =>
      Promise.all([0, 1].map((i) => total(pod('blue-renderer', i), 'render_duration_seconds_count')));
    await until(async () => {
      await outcomeOf(freshRender());
      expect((await renders())[1]).toBeGreaterThan(0);
    });

    const before = await renders();
    for (let i = 0; i < 20; i++) await Promise.all([outcomeOf(freshRender()), outcomeOf(freshRender())]);
    const shares = (await renders()).map((count, i) => count - before[i]);
    expect(Math.min(...shares) / (shares[0] + shares[1])).toBeGreaterThan(0.2);
  });

  it.each([
    ['renderer', freshRender],
    ['tile-source', freshTile],
  ])('loses no request when a %s replica is killed with calls in flight', SLOW, async (service, freshPath) => {
    const retries = () => total(pod('blue-gateway'), `grpc_client_retries_total{service="${service}"}`);
    const before = await retries();
    const victim = pod(`blue-${service}`);
    // Frozen, it holds the calls that it is sent.
    victim.process.child.kill('SIGSTOP');
    const outcomes = Array.from({ length: 8 }, () => outcomeOf(freshPath()));
    await Promise.race([...outcomes, sleep(1500)]);
    process.kill(victim.process.child.pid, 'SIGKILL');

    expect(await Promise.all(outcomes)).toEqual(Array(8).fill('served'));
    expect(await retries()).toBeGreaterThan(before);
    await victim.process.exited;
    victim.start();
    await cluster.untilSettled();
  });

  it('replaces the gateway in a rolling update', SLOW, async () => {
    const before = pod('blue-gateway');
    await cluster.upgrade({ gateway: { podAnnotations: { restarted: 'now' } } });
    expect(await before.process.exited).toBe(0);
    expect(await colourAt(url)).toBe('blue');
  });

  it('loses no search and no admin call when their one replica is replaced behind a DNS cache', SLOW, async () => {
    const restarted = { podAnnotations: { restarted: 'now' } };
    cluster.dns.cacheMs = DNS_CACHE_SECS * 1000;
    const ask = async (left) => {
      await sleep(100);
      return left % 2 ? outcomeOf(`/search?q=san${left}`) : (await admin.call('GET', '/builds')).status;
    };
    const calls = steadyLoad(ask, { clients: 1, maxRequests: 4000 });
    await cluster.upgrade({ search: restarted, build: restarted });
    await sleep(cluster.dns.cacheMs);
    cluster.dns.cacheMs = 0;
    expect(await calls.stop()).toEqual({ served: expect.any(Number), 200: expect.any(Number) });
  });

  it('serves on while both Redis servers are killed, and loses no accepted job', SLOW, async () => {
    const ids = [await submit('first', 'Rabat'), await submit('second', 'Attard')];
    const servers = [pod('redis'), pod('cache')];
    await Promise.all(servers.map((server) => server.kill()));
    await letLoadRun();
    expect((await admin.call('GET', `/builds/${ids[1]}`)).status).toBe(503);

    for (const server of servers) server.start();
    for (const id of ids) await untilSucceeded(id);
    await until(async () =>
      expect([await townIn(url, 'first'), await townIn(url, 'second')]).toEqual(['Rabat', 'Attard']),
    );
  });

  it('serves the tiles and the search of a live tileset while the object store is unavailable', SLOW, async () => {
    await pod('storage').kill();
    // Long enough for every replica to have looked for a promotion, and failed.
    await sleep(6000);
    for (let x = 8847; x < 8851; x++) expect((await raw(`${url}/data/town/14/${x}/6439.pbf`)).status).toBe(200);
    const found = (await raw(`${url}/search?q=mdin&index=town`)).json();
    expect(found.features[0].properties.name).toBe('Mdina');
  });
});
