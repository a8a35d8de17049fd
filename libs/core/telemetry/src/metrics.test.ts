import { PrometheusExporter, PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { metrics as sdk } from '@opentelemetry/sdk-node';
import { beforeAll, expect, it } from 'vitest';
import { collectMetrics, counter, gauge, histogram, mergeMetrics, startMetering } from './index.js';
import { producerOf } from './readers.js';

beforeAll(startMetering);

const only = (prefix) => async () => (await collectMetrics()).filter(({ name }) => name.startsWith(prefix));

function scraper(metricProducers) {
  const reader = new PrometheusExporter({ preventServerStart: true, metricProducers });
  const meter = new sdk.MeterProvider({ readers: [reader] }).getMeter('tilewright');
  return { meter, scrape: async () => new PrometheusSerializer().serialize((await reader.collect()).resourceMetrics) };
}

it("shows Prometheus what OpenTelemetry's own instruments do", async () => {
  const [ours, theirs] = [scraper([producerOf(only('same_'))]), scraper()];
  const advice = { explicitBucketBoundaries: [1, 2, 5] };
  const counters = [counter('same_total', 'A'), theirs.meter.createCounter('same_total', { description: 'A' })];
  const histograms = [
    histogram('same_bytes', 'B', [1, 2, 5]),
    theirs.meter.createHistogram('same_bytes', { description: 'B', advice }),
  ];
  gauge('same_depth', 'C', async (report) => report(7, { a: 'x' }));
  theirs.meter.createObservableGauge('same_depth', { description: 'C' }).addCallback((to) => to.observe(7, { a: 'x' }));

  const labelSets = [undefined, { a: 'x' }, { b: 'x' }, { a: 'x', b: 'y' }, { b: 'y', a: 'x' }, { a: 'say "\\\n' }];
  for (let i = 0; i < 200; i++) {
    const [value, labels] = [[0, 1, 1.5, 2, 5, 9, -1][i % 7], labelSets[i % 6]];
    for (const one of counters) (i % 5 || !one.labelled ? (n) => one.add(n, labels) : one.labelled(labels))(value);
    for (const one of histograms) (i % 5 || !one.labelled ? (n) => one.record(n, labels) : one.labelled(labels))(value);
  }
  const text = await ours.scrape();
  expect(text).toContain('same_bytes_bucket{a="x",b="y"');
  expect(text).toBe(await theirs.scrape());
});

it('keeps the total, and a bounded number of series, whatever the labels', async () => {
  const many = counter('many_total', '');
  for (let i = 0; i < 2500; i++) many.add(1, { id: String(i) });
  const [{ series }] = await only('many_')();
  expect(series).toHaveLength(2000);
  expect(series.at(-1)).toMatchObject({ labels: { 'otel.metric.overflow': 'true' }, value: 501 });
});

it('gives a collector that wants deltas only what is new', async () => {
  const sizes = histogram('delta_bytes', '', [10]);
  gauge('delta_depth', '', (report) => report(3));
  const producer = producerOf(only('delta_'), sdk.AggregationTemporality.DELTA);
  const next = async () =>
    (await producer.collect()).resourceMetrics.scopeMetrics[0].metrics.map((one) => one.dataPoints[0]);
  sizes.record(4);
  const [first] = await next();
  sizes.record(20);
  expect(await next()).toMatchObject([
    { startTime: first.endTime, value: { sum: 20, count: 1, buckets: { counts: [0, 1] } } },
    { value: 3 },
  ]);
});

it('adds up the metrics of several processes', async () => {
  histogram('merged_bytes', '', [10]).record(4, { a: 'x' });
  const sent = JSON.parse(JSON.stringify(await only('merged_')()));
  expect(mergeMetrics([sent, sent])[0].series).toEqual([{ labels: { a: 'x' }, value: 8, counts: [2, 0] }]);
});

it('leaves out a gauge that fails, and keeps the rest', async () => {
  gauge('some_broken', '', () => Promise.reject(new Error('No answer.')));
  gauge('some_whole', '', (report) => report(1));
  expect((await only('some_')()).map(({ name }) => name)).toEqual(['some_whole']);
});
