import { spawnSync } from 'node:child_process';
import { Client, credentials } from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { freePort, isHealthy, isListening, needing, scratchFolder, spawnCli, startCollector } from '#tools/testbed';
import { writeNamedArchive } from './testing/archives.js';

const TRACE_ID = '0af7651916cd43dd8448eb211c80319c';
const CALLER_SPAN_ID = 'b7ad6b7169203331';

let collector, gateway, tileSource, ports, url, statusWhileAlone;

beforeAll(async () => {
  collector = await startCollector();
  ports = { http: await freePort(), grpc: await freePort(), metrics: await freePort(), other: await freePort() };
  url = `http://127.0.0.1:${ports.http}`;
  const cwd = scratchFolder({
    'config.toml': `
sources = [{ id = "roads", type = "mbtiles", path = "roads.mbtiles" }]
server = { host = "127.0.0.1", port = ${ports.http} }
services = { tile_source = "127.0.0.1:${ports.grpc}" }
auth = { keys = [{ key = "secret-key" }] }
[telemetry]
enabled = true
endpoint = "${collector.url}"
metrics_export_interval_secs = 1
prometheus_bind = "127.0.0.1:\${METRICS_PORT}"`,
  });
  writeNamedArchive(`${cwd}/roads.mbtiles`, 'a');
  const start = (name, metricsPort) =>
    spawnCli(['service', name, '-v'], { cwd, env: { METRICS_PORT: `${metricsPort}`, OTEL_BSP_SCHEDULE_DELAY: '100' } });

  gateway = start('gateway', ports.metrics);
  await gateway.until(() => isListening(ports.http));
  statusWhileAlone = (await fetch(`${url}/health`)).status;
  tileSource = start('tile-source', ports.other);
  await gateway.until(() => isHealthy(url));

  const traceparent = `00-${TRACE_ID}-${CALLER_SPAN_ID}-01`;
  await fetch(`${url}/data/roads/0/0/0.pbf?key=secret-key`, { headers: { traceparent } });
  for (const tile of ['0/0/0', '13/0/0']) await fetch(`${url}/data/roads/${tile}.pbf?key=secret-key`);
});

afterAll(async () => {
  await Promise.all([gateway.stop(), tileSource.stop()]);
  collector.close();
});

const scrape = async (port) => (await fetch(`http://127.0.0.1:${port}/metrics`)).text();

it('is not healthy until its tile-source is', () => {
  expect(statusWhileAlone).toBe(503);
});

it("makes one trace from the caller's span, through gRPC, to the source", async () => {
  const chainAbove = (span) =>
    span ? [...chainAbove(collector.spans.find(({ id }) => id === span.parentId)), span] : [];
  await vi.waitFor(() => {
    const chains = collector.spans.filter(({ traceId }) => traceId === TRACE_ID).map(chainAbove);
    const chain = chains
      .filter((spans) => spans.some(({ name }) => name.endsWith('/GetTile')))
      .sort((a, b) => b.length - a.length)[0];
    expect(chain[0]).toMatchObject({ name: 'GET /data/{source}/{z}/{x}/{y}.{format}', parentId: CALLER_SPAN_ID });
    expect(chain.map(({ service }) => service.replace('tilewright-', ''))).toEqual([
      'gateway',
      'gateway',
      'tile-source',
      'tile-source',
    ]);
  }, 20_000);
});

it("logs JSON lines that carry the trace's id", () => {
  const lines = gateway.stderr.trim().split('\n').map(JSON.parse);
  expect(lines).toContainEqual(expect.objectContaining({ trace_id: TRACE_ID, path: '/data/roads/0/0/0.pbf' }));
});

it('counts requests and tiles under the names and labels of the reference', async () => {
  const lines = (await scrape(ports.metrics)).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'http_requests_total{route="/data/{source}/{z}/{x}/{y}.{format}",status_class="2xx"} 3',
      'tile_requests_total{source="roads",format="pbf",z_bucket="low",outcome="miss"} 1',
      'tile_requests_total{source="roads",format="pbf",z_bucket="low",outcome="hit"} 1',
      'tile_requests_total{source="roads",format="pbf",z_bucket="high",outcome="not_found"} 1',
      'tile_cache_hits_total{source="roads"} 1',
      'tile_cache_misses_total{source="roads"} 2',
      'tile_request_bytes_count{source="roads",format="pbf"} 2',
      '# TYPE http_request_duration_seconds histogram',
      '# TYPE tile_request_duration_seconds histogram',
      'http_requests_in_flight 0',
    ]),
  );
});

it('pushes the same metrics over OTLP', async () => {
  await vi.waitFor(() => expect([...collector.metrics]).toContain('tile_requests_total'), 20_000);
});

describe(...needing(['promtool'], 'promtool'), () => {
  it.each(['metrics', 'other'])('finds no fault with what the %s port exposes', async (port) => {
    const { status, stderr } = spawnSync('promtool', ['check', 'metrics'], { input: await scrape(ports[port]) });
    expect([status, String(stderr)]).toEqual([0, '']);
  });
});

it('lets no key into a trace, a metric or a log', async () => {
  const everything = [...collector.messages, await scrape(ports.metrics), gateway.stderr, tileSource.stderr].join();
  expect(everything).toContain('/data/roads/0/0/0.pbf');
  expect(everything).not.toContain('secret-key');
});

it('answers gRPC health checks and reflection', async (context) => {
  const client = new Client(`127.0.0.1:${ports.grpc}`, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  context.onTestFinished(() => client.close());
  const { path, requestSerialize, responseDeserialize } = health.Check;
  const answer = await new Promise((resolve) =>
    client.makeUnaryRequest(path, requestSerialize, responseDeserialize, {}, (error, value) => resolve(error ?? value)),
  );
  expect(answer).toEqual({ status: 'SERVING' });

  const same = (bytes) => bytes;
  const reflection = client.makeBidiStreamRequest(
    '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo',
    same,
    same,
  );
  // Field 7, `list_services`, holding "*".
  reflection.end(Buffer.from([0x3a, 0x01, 0x2a]));
  expect(String(await reflection.toArray())).toContain('tilewright.v1.TileSourceService');
});
