import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, onTestFinished } from 'vitest';
import { startCollector } from '#tools/testbed';
import { activeTraceparent, openSpan, startTelemetry, traced } from './index.js';

const TRACE_ID = '0af7651916cd43dd8448eb211c80319c';

/** Gives the `traceparent` that a service would be sent, some way into a request. */
async function request(headers) {
  const open = openSpan('request', { kind: 'SERVER', headers });
  const sent = await open.run(async () => {
    await nextTurn();
    return traced('read', {}, async () => activeTraceparent());
  });
  open.span?.end();
  const [, traceId, , flags] = sent.split('-');
  return { traceId, isKept: flags === '01' };
}

it("keeps its share of new traces whole, drops the rest whole, and follows a caller's choice", async () => {
  const collector = await startCollector();
  onTestFinished(collector.close);
  const otlp = { endpoint: collector.url, sampleRate: 0.2, pushesMetrics: false };
  const stop = await startTelemetry({ serviceName: 'test', otlp });
  const fresh = await Promise.all(Array.from({ length: 1000 }, () => request({})));
  const continued = [];
  for (let i = 0; i < 20; i++)
    continued.push(await request({ traceparent: `00-${TRACE_ID}-b7ad6b7169203331-0${i % 2}` }));
  await stop();

  expect(continued).toEqual(continued.map((_, i) => ({ traceId: TRACE_ID, isKept: i % 2 === 1 })));
  expect(new Set(fresh.map(({ traceId }) => traceId)).size).toBe(1000);
  // Over six standard deviations either way.
  expect(fresh.filter(({ isKept }) => isKept).length).toSatisfy((count) => count > 120 && count < 280);
  const kept = [...fresh, ...continued].filter(({ isKept }) => isKept);
  expect(collector.spans.map(({ traceId, name }) => `${traceId} ${name}`).sort()).toEqual(
    kept.flatMap(({ traceId }) => [`${traceId} read`, `${traceId} request`]).sort(),
  );
});
