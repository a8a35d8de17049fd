// Build workers and replicas as pods run them: on BullMQ and S3, each with a data folder of its own.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { builtFile } from '#libs/core/files';
import {
  freePort,
  isHealthy,
  isListening,
  needing,
  runToEnd,
  scratchFolder,
  spawnCli,
  startRedis,
  startRelay,
  startS3,
  startCollector,
} from '#tools/testbed';
import { adminApi, formOf, townIn, townXml, until } from './testing/builds.js';
import { steadyLoad } from './testing/http.js';

const TRACE_ID = '0af7651916cd43dd8448eb211c80319c';

/** What a replica has noted as live, which it does once it has its own copy. */
function liveVersionIn(cwd) {
  const folder = path.join(cwd, '.tilewright/replica');
  const [name] = fs.readdirSync(folder);
  return JSON.parse(fs.readFileSync(path.join(folder, name, 'live.json'), 'utf8')).live.find(
    ({ tileset }) => tileset === 'town',
  )?.version;
}

describe(...needing(['redis-server'], 'builds on several workers'), () => {
  let s3, collector, config, replicaRelay, url, adminUrl, admin, apiPod, apiMetricsPort, replicas;

  async function startPod(name, port, env = {}) {
    const defaults = { CONCURRENCY: '1', METRICS_PORT: `${await freePort()}`, OTEL_BSP_SCHEDULE_DELAY: '100' };
    const cwd = scratchFolder({ 'config.toml': config });
    const pod = spawnCli(['service', name, '--port', `${port}`], { cwd, env: { ...s3.env, ...defaults, ...env } });
    await pod.until(() => isListening(port));
    return Object.assign(pod, { cwd });
  }

  beforeAll(async () => {
    const ports = {
      http: await freePort(),
      admin: await freePort(),
      api: await freePort(),
      a: await freePort(),
      b: await freePort(),
    };
    const redis = await startRedis();
    [s3, collector, apiMetricsPort] = await Promise.all([startS3(), startCollector(), freePort()]);
    replicaRelay = await startRelay(s3.env.AWS_ENDPOINT_URL);
    config = `
server = { host = "127.0.0.1", admin_bind = "127.0.0.1:${ports.admin}" }
services = { build = "127.0.0.1:${ports.api}", tile_source = ["127.0.0.1:${ports.a}", "127.0.0.1:${ports.b}"] }
redis = { url = "${redis.url}" }
storage = { url = "s3://${s3.bucket}/maps" }
build = { concurrency = "\${CONCURRENCY}", lease_secs = 3, poll_secs = 0.5, threads = 1 }
telemetry = { enabled = true, endpoint = "${collector.url}", sample_rate = 0.0, prometheus_bind = "127.0.0.1:\${METRICS_PORT}" }`;
    url = `http://127.0.0.1:${ports.http}`;
    adminUrl = `http://127.0.0.1:${ports.admin}`;
    admin = adminApi(adminUrl);
    [apiPod, ...replicas] = await Promise.all([
      startPod('build', ports.api, { CONCURRENCY: '0', METRICS_PORT: `${apiMetricsPort}` }),
      ...[ports.a, ports.b].map((port) => startPod('tile-source', port, { AWS_ENDPOINT_URL: replicaRelay.url })),
    ]);
    await (await startPod('gateway', ports.http)).until(() => isHealthy(url));
  });

  afterAll(() => {
    replicaRelay.close();
    collector.close();
  });

  const upload = (name, fields = {}) =>
    formOf({ tileset: 'town', input: new File([townXml(name)], 'town.osm'), ...fields });

  it('finishes the job of a killed worker on another, redoing only its part, with the tiles of one worker', async () => {
    const traceparent = `00-${TRACE_ID}-b7ad6b7169203331-01`;
    const pbf = path.join(scratchFolder(), 'land.osm.pbf');
    await runToEnd(process.execPath, [builtFile('tools/bench/src/osm/main.js'), pbf, '--nodes', '1e5']);
    const form = formOf({ tileset: 'land', input: new File([fs.readFileSync(pbf)], 'land.osm.pbf'), parts: 2 });
    const { id } = (await admin.call('POST', '/builds', form, { traceparent })).body;
    const metrics = await (await fetch(`http://127.0.0.1:${apiMetricsPort}/metrics`)).text();
    expect(metrics).toContain('job_queue_depth{state="waiting"} 1');

    const relay = await startRelay(s3.env.AWS_ENDPOINT_URL);
    relay.swallow = /^PUT \S+tiler\/read-\d+\?/;
    const doomed = await startPod('build', await freePort(), { AWS_ENDPOINT_URL: relay.url });
    await doomed.until(() => relay.swallowed > 0);
    await Promise.all([
      doomed.stop('SIGKILL'),
      ...[await freePort(), await freePort()].map((port) => startPod('build', port)),
    ]);
    const job = await admin.ended(id);
    relay.close();
    const runs = job.log.map(({ message }) => message).filter((message) => / runs on /.test(message));
    expect([job.state, job.error]).toEqual(['succeeded', undefined]);
    expect(runs.filter((line) => /attempt/.test(line))).toEqual([
      expect.stringMatching(/part-\d of round 3 .* attempt 2/),
    ]);
    expect(runs.filter((line) => /part-1 /.test(line) && !/attempt/.test(line))).toHaveLength(5);
    expect(new Set(runs.map((line) => /process \d+/.exec(line)[0])).size).toBe(3);

    const [input] = job.request.input;
    const alone = await admin.build({
      tileset: 'land',
      input: `s3://${s3.bucket}/maps/jobs/uploads/${input.replace('upload:', '')}`,
    });
    const { versions } = (await admin.call('GET', '/tilesets/land')).body;
    expect(versions.map(({ version }) => version)).toEqual([alone.summary.version, job.summary.version]);
    expect(versions[1].files).toEqual(versions[0].files);
    expect(JSON.stringify(versions[0].files)).toMatch(/search.sqlite.*tiles.pmtiles/);
  }, 240_000);

  it('stores nothing of an upload whose client leaves', async () => {
    const spooled = () => fs.readdirSync(path.join(apiPod.cwd, '.tilewright/jobs/scratch/uploads'));
    const request = http.request(`${adminUrl}/admin/v1/builds/uploads?name=cut.osm`, { method: 'POST' });
    request.on('error', () => undefined).write('<osm>');
    await until(() => expect(spooled()).toHaveLength(1));
    request.destroy();
    await until(() => expect(spooled()).toEqual([]));
    const input = `upload:${hash('sha256', '<osm>').slice(0, 32)}/cut.osm`;
    expect((await admin.call('POST', '/builds', { tileset: 'cut', input })).body.code).toBe('input_not_found');
  });

  it('carries the trace of the request into the steps of its job', () =>
    until(() => {
      const names = collector.spans.filter(({ traceId }) => traceId === TRACE_ID).map(({ name }) => name);
      expect(names).toEqual(expect.arrayContaining(['POST /admin/v1/builds', 'build part', 'build finish', 'publish']));
    }));

  it('switches every replica under load, with no failed request and no stale tile', async () => {
    const settleOn = async (version, town) => {
      for (const { cwd } of replicas) await until(() => expect(liveVersionIn(cwd)).toBe(version));
      await until(async () => expect(await townIn(url, 'town')).toBe(town));
      for (let i = 0; i < 10; i++) expect(await townIn(url, 'town')).toBe(town);
    };
    const whole = await admin.build(upload('Oldtown'));
    await until(async () => expect(await townIn(url, 'town')).toBe('Oldtown'));
    // Tiles at the deepest zoom are mostly not cached yet, and so reach the replicas.
    const statusOf = async (n) => {
      const response = await fetch(`${url}/data/town/14/${8800 + (n % 100)}/${6400 + (Math.floor(n / 100) % 100)}.pbf`);
      await response.arrayBuffer();
      return response.ok ? 'ok' : response.status;
    };
    const load = steadyLoad((n) => (n % 2 ? townIn(url, 'town') : statusOf(n >> 1)), { clients: 2 });
    await settleOn((await admin.build(upload('Newtown'))).summary.version, 'Newtown');
    expect((await admin.call('POST', '/tilesets/town/rollback')).body.live).toBe(whole.summary.version);
    await settleOn(whole.summary.version, 'Oldtown');
    expect(Object.keys(await load.stop()).sort()).toEqual(['Newtown', 'Oldtown', 'ok']);
  }, 120_000);

  it('keeps serving the live version while the object store is unavailable', async () => {
    replicaRelay.isDown = true;
    for (const tile of ['13/4423/3219', '12/2211/1609', '11/1105/804', '9/276/201']) {
      expect((await fetch(`${url}/data/town/${tile}.pbf`)).status).toBe(200);
    }
  });
});
