// Hands our metrics to OpenTelemetry's exporters. This module loads the SDK, so it is imported only when that is needed.
import { ValueType, type HrTime } from '@opentelemetry/api';
import { OTLPMetricExporter as GrpcExporter } from '@opentelemetry/exporter-metrics-otlp-grpc';
import { OTLPMetricExporter as JsonExporter } from '@opentelemetry/exporter-metrics-otlp-http';
import { OTLPMetricExporter as ProtobufExporter } from '@opentelemetry/exporter-metrics-otlp-proto';
import { PrometheusExporter } from '@opentelemetry/exporter-prometheus';
import { core, metrics as sdk, resources } from '@opentelemetry/sdk-node';
import { warnOnce } from './log.js';
import { collectMetrics } from './metrics.js';
import { metricsSince, type Metric, type Series } from './series.js';

const { CUMULATIVE, DELTA } = sdk.AggregationTemporality;

interface Period {
  startTime: HrTime;
  endTime: HrTime;
}

function dataOf(metric: Metric, period: Period, aggregationTemporality: sdk.AggregationTemporality): sdk.MetricData {
  const { name, description, kind, buckets: boundaries = [], series } = metric;
  const described = {
    descriptor: { name, description, unit: '', valueType: ValueType.DOUBLE },
    aggregationTemporality,
  };
  const points = <T>(valueOf: (one: Series) => T) =>
    series.map((one) => ({ ...period, attributes: one.labels, value: valueOf(one) }));
  if (kind === 'histogram') {
    const dataPoints = points(({ value, counts }) => {
      return { buckets: { boundaries, counts }, sum: value, count: counts.reduce((sum, count) => sum + count) };
    });
    return { ...described, dataPointType: sdk.DataPointType.HISTOGRAM, dataPoints };
  }
  const dataPoints = points(({ value }) => value);
  if (kind === 'gauge') return { ...described, dataPointType: sdk.DataPointType.GAUGE, dataPoints };
  return { ...described, dataPointType: sdk.DataPointType.SUM, isMonotonic: true, dataPoints };
}

/** For one reader. */
export function producerOf(collect: () => Promise<Metric[]>, temporality = CUMULATIVE): sdk.MetricProducer {
  const now = () => core.millisToHrTime(Date.now());
  let startTime = now();
  let before: Metric[] = [];
  return {
    async collect() {
      const all = await collect();
      const period = { startTime, endTime: now() };
      const shown = temporality === DELTA ? metricsSince(before, all) : all;
      if (temporality === DELTA) [before, startTime] = [all, period.endTime];
      const metrics = shown.map((metric) => dataOf(metric, period, temporality));
      // The reader puts its provider's resource in place of this one.
      const resource = resources.emptyResource();
      return { resourceMetrics: { resource, scopeMetrics: [{ scope: { name: 'tilewright' }, metrics }] }, errors: [] };
    },
  };
}

function otlpExporter(): sdk.PushMetricExporter {
  const protocol = (
    core.getStringFromEnv('OTEL_EXPORTER_OTLP_METRICS_PROTOCOL') ?? core.getStringFromEnv('OTEL_EXPORTER_OTLP_PROTOCOL')
  )?.trim();
  if (protocol === 'grpc') return new GrpcExporter();
  return protocol === 'http/json' ? new JsonExporter() : new ProtobufExporter();
}

function pushingTo(exporter: sdk.PushMetricExporter): sdk.MetricReader {
  const millisOf = (name: string, otherwise: number) => Math.max(0, core.getNumberFromEnv(name) ?? 0) || otherwise;
  const exportIntervalMillis = millisOf('OTEL_METRIC_EXPORT_INTERVAL', 60_000);
  const exportTimeoutMillis = Math.min(exportIntervalMillis, millisOf('OTEL_METRIC_EXPORT_TIMEOUT', 30_000));
  const producer = producerOf(collectMetrics, exporter.selectAggregationTemporality?.(sdk.InstrumentType.COUNTER));
  const options = { exporter, exportIntervalMillis, exportTimeoutMillis, metricProducers: [producer] };
  return new sdk.PeriodicExportingMetricReader(options);
}

/** Those that `OTEL_METRICS_EXPORTER` names. The SDK would make the same, but takes no producer for them. */
export function readersFromVariables(): sdk.MetricReader[] {
  const names = new Set(core.getStringListFromEnv('OTEL_METRICS_EXPORTER'));
  if (names.has('none')) return [];
  return (names.size > 0 ? [...names] : ['otlp']).flatMap((name) => {
    if (name === 'otlp') return pushingTo(otlpExporter());
    if (name === 'console') return pushingTo(new sdk.ConsoleMetricExporter());
    if (name === 'prometheus') return new PrometheusExporter({ metricProducers: [producerOf(collectMetrics)] });
    warnOnce(`OTEL_METRICS_EXPORTER names "${name}". Use otlp, console, prometheus or none.`);
    return [];
  });
}
