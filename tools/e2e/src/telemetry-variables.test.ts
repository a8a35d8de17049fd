import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { freePort, scratchFolder, startOrigin, startServer, startCollector } from '#tools/testbed';

const TRACE_ID = '80f198ee56343ba864fe8b2a57d3eff7';

let collector;
beforeAll(async () => {
  collector = await startCollector();
});
afterAll(() => collector.close());

function serve(telemetry, env, flags = []) {
  const cwd = scratchFolder({ 'config.toml': `demo = true\n[telemetry]\nenabled = true\n${telemetry}` });
  return startServer(flags, {
    cwd,
    env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.url, OTEL_BSP_SCHEDULE_DELAY: '100', ...env },
  });
}

it('still serves /metrics with OTEL_SDK_DISABLED, and pushes nothing', async () => {
  const bind = `127.0.0.1:${await freePort()}`;
  const server = await serve(`prometheus_bind = "${bind}"`, { OTEL_SDK_DISABLED: 'true' });
  expect(await (await fetch(`http://${bind}/metrics`)).text()).toMatch(/^http_requests_total\{/m);
  await server.process.stop();
  expect(collector.messages).toEqual([]);
});

it('takes the endpoint, sampler and propagator from variables, and keeps one trace across services', async () => {
  const env = { OTEL_PROPAGATORS: 'b3', OTEL_TRACES_SAMPLER: 'parentbased_always_off' };
  const server = await serve('', env, ['--split']);
  await server.fetch('/data/demo/0/0/0.pbf', { headers: { b3: `${TRACE_ID}-e457b5a2e4d86bd1-1` } });
  await server.process.stop();
  expect([...new Set(collector.spans.map(({ traceId }) => traceId))]).toEqual([TRACE_ID]);
  expect(collector.spans).toContainEqual(
    expect.objectContaining({ name: 'source.read', service: 'tilewright-tile-source' }),
  );
  expect(collector.metrics).toContain('http_requests_total');
});

it("pushes over HTTP when the variables say so, and prefers the config's own sample rate", async () => {
  const origin = await startOrigin();
  origin.intercept = (request, response) => request.resume().on('end', () => response.end());
  await serve('sample_rate = 1', {
    OTEL_EXPORTER_OTLP_ENDPOINT: origin.url,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf',
    OTEL_TRACES_SAMPLER: 'always_off',
  });
  await vi.waitFor(() => expect(origin.requests.map(({ url }) => url)).toContain('/v1/traces'), { timeout: 30_000 });
});
