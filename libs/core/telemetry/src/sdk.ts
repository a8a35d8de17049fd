import type { NodeSDKConfiguration } from '@opentelemetry/sdk-node';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { warnOnce } from './log.js';
import { collectMetrics, gauge, startMetering } from './metrics.js';
import type { Metric } from './series.js';
import { bindTracing } from './trace.js';
import { otelVariables, withVariables, type OtlpSettings } from './variables.js';

export interface TelemetrySettings {
  serviceName: string;
  /** Push traces and metrics. */
  otlp?: OtlpSettings;
  prometheus?: { host: string; port: number; path: string };
  /** Keep metrics for `prometheusText`, with or without a listener of their own. */
  isScrapedByRoute?: boolean;
  /** What Prometheus is shown, by default the metrics of this process. OTLP always gets those. */
  collect?: () => Promise<Metric[]>;
}

type MetricReader = NonNullable<NodeSDKConfiguration['metricReaders']>[number];

gauge('process_resident_memory_bytes', 'Resident memory of the process', (report) => report(process.memoryUsage.rss()));

let scrape: (() => Promise<string>) | undefined;

/** The metrics of this process as Prometheus reads them. Undefined where they are not kept. */
export function prometheusText(): Promise<string> | undefined {
  return scrape?.();
}

async function prometheusReader(settings: TelemetrySettings): Promise<MetricReader> {
  const { prometheus: listener, collect = collectMetrics } = settings;
  const { host, port, path } = listener ?? {};
  const { PrometheusExporter, PrometheusSerializer } = await import('@opentelemetry/exporter-prometheus');
  const { producerOf } = await import('./readers.js');
  const reader = new PrometheusExporter({
    host,
    port,
    endpoint: path,
    preventServerStart: true,
    withoutScopeInfo: true,
    metricProducers: [producerOf(collect)],
  });
  const serializer = new PrometheusSerializer(undefined, false, undefined, false, true);
  scrape = async () => serializer.serialize((await reader.collect()).resourceMetrics);
  if (!listener) return reader;
  await reader.startServer().catch((cause: unknown) => {
    const message = `Cannot serve metrics on ${host}:${port} (${messageOf(cause)}). Choose another [telemetry] prometheus_bind.`;
    throw new TilewrightError('invalid', 'cannot_listen', message, { cause });
  });
  return reader;
}

const reportFailure = (error: unknown) => warnOnce(`Telemetry was not delivered: ${messageOf(error).split('\n')[0]}`);

/** Starts what is asked for, and loads nothing when that is nothing. Returns a function that flushes and stops. */
export async function startTelemetry(settings: TelemetrySettings): Promise<() => Promise<void>> {
  const { serviceName, prometheus } = settings;
  const isScraped = prometheus !== undefined || settings.isScrapedByRoute;
  const otlp = process.env.OTEL_SDK_DISABLED?.trim().toLowerCase() === 'true' ? undefined : settings.otlp;
  if (!otlp && !isScraped) return async () => undefined;
  const api = await import('@opentelemetry/api');
  const { NodeSDK, core, metrics, resources } = await import('@opentelemetry/sdk-node');
  core.setGlobalErrorHandler(reportFailure);

  // The process detector is left out: it reports the command line, which may hold a database password.
  const detectors = [resources.hostDetector, resources.serviceInstanceIdDetector, resources.envDetector];
  const resource = resources
    .defaultResource()
    .merge(resources.resourceFromAttributes({ 'service.name': serviceName, 'service.version': VERSION }))
    .merge(resources.detectResources({ detectors }));
  const running: { shutdown(): Promise<void> }[] = [];

  // Alerts and autoscaling rest on this, so it has a provider of its own, which no variable turns off.
  if (isScraped) {
    running.push(new metrics.MeterProvider({ resource, readers: [await prometheusReader(settings)] }));
    startMetering();
  }
  if (otlp) {
    const { readersFromVariables } = await import('./readers.js');
    const { lotteryFromVariables } = await import('./sampling.js');
    withVariables(otelVariables(otlp, process.env), () => {
      const lottery = lotteryFromVariables();
      const metricReaders = readersFromVariables();
      if (metricReaders.length > 0) startMetering();
      const sdk = new NodeSDK({
        resource,
        autoDetectResources: false,
        logRecordProcessors: [],
        metricReaders,
        sampler: lottery?.sampler,
      });
      sdk.start();
      running.push(sdk);
      bindTracing(api, new core.W3CTraceContextPropagator(), lottery);
    });
  }
  return async () => void (await Promise.all(running.map((one) => one.shutdown().catch(reportFailure))));
}
