import 'reflect-metadata';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DynamicModule, INestApplicationContext, NestApplicationOptions, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Config, LoadedConfig } from '#libs/platform/config';
import * as contracts from '#libs/service/contracts';
import { EventBus } from '#libs/platform/events';
import { OptionalRedis } from '#libs/platform/redis';
import { log, startMetering, startTelemetry, type Metric, type TelemetrySettings } from '#libs/core/telemetry';
import { parseAddress, type Address } from './address.js';
import { Lifecycle, type Beginning } from './lifecycle.js';
import { LiveConfig } from './live-config.js';
import { Peers } from './peers.js';
import { Platform } from './platform.js';
import type { Primary } from './primary.js';
import { Reloader } from './reloader.js';

/** What each service's project exports as `service`. */
export interface ServiceDefinition {
  name: contracts.ServiceName;
  /** Provides and exports the `token` of every contract that names this service. */
  module: Type;
  /** For the gateway, which needs an HTTP application where the others need only a context. */
  createApp?(root: DynamicModule, options: NestApplicationOptions): Promise<INestApplicationContext>;
}

export interface LaunchOptions {
  services: ServiceDefinition[];
  mode: Platform['mode'];
  loaded: LoadedConfig;
  /** Reads the config again. */
  load: () => Promise<LoadedConfig>;
  /** Where to offer the services over gRPC. */
  grpcAddress?: Address;
  /** For one process of several: the caller calls `begin`, once all have started. */
  isHeld?: boolean;
  /** For a primary, whose gateway runs in worker processes. */
  workers?: { metrics(): Promise<Metric[]> };
  /** For one of those workers. */
  primary?: Primary;
  /** Gives the clients of the services in `primary`. */
  clientOf?: (contract: contracts.Contract, config: LiveConfig, events: EventBus) => object | undefined;
}

export interface RunningServices {
  get<T>(token: Type<T> | symbol): T;
  lifecycle: Lifecycle;
  events: EventBus;
  reloader: Reloader;
  /** Does the start-up work that changes what is stored. */
  begin(beginning: Beginning): Promise<void>;
  /** Fails readiness, and waits for the work in flight. */
  drain(): Promise<void>;
  /** Drains, then closes. */
  stop(): Promise<void>;
}

const EVENT_CHANNEL = 'events:v1';

export const CONTRACTS = Object.values<unknown>(contracts).filter(
  (value): value is contracts.Contract => value instanceof contracts.Contract,
);

class RootModule {}

/** In a cluster, maps should not wait for a renderer or a build worker that cannot be scheduled. */
const ESSENTIAL: readonly contracts.BackendName[] = ['tile-source', 'style'];

const hasGateway = ({ services, workers }: LaunchOptions) =>
  workers !== undefined || services.some(({ name }) => name === 'gateway');

function telemetrySettings(options: LaunchOptions): TelemetrySettings {
  const { services, mode, loaded, workers, primary } = options;
  const { telemetry } = loaded.config;
  const stated = loaded.statedTelemetry ?? telemetry;
  const name = workers ? 'gateway' : services[0]!.name;
  const together = workers ?? primary;
  const prometheus = telemetry.prometheus_bind && !primary ? parseAddress(telemetry.prometheus_bind) : undefined;
  // Split processes share a machine and a config, so each takes the next port after the gateway's.
  if (prometheus && mode === 'split') prometheus.port += contracts.SERVICE_NAMES.indexOf(name);
  return {
    serviceName: mode === 'embedded' ? telemetry.service_name : `${telemetry.service_name}-${name}`,
    otlp: telemetry.enabled
      ? {
          endpoint: stated.endpoint,
          sampleRate: stated.sample_rate,
          pushesMetrics: stated.metrics_enabled,
          metricsIntervalSecs: stated.metrics_export_interval_secs,
        }
      : undefined,
    isScrapedByRoute: loaded.config.server.compat === 'martin' && hasGateway(options),
    collect: together && (() => together.metrics()),
    prometheus: prometheus && { ...prometheus, path: telemetry.prometheus_path },
  };
}

async function createPlatform({ redis }: Config, { services, mode, primary }: LaunchOptions): Promise<Platform> {
  const connect = (url?: string) =>
    url ? OptionalRedis.connect({ url, prefix: redis.prefix, timeoutMs: redis.timeout_ms }) : undefined;
  const names = services.map(({ name }) => name);
  const main = await connect(redis.url);
  const forCache = names.includes('gateway') ? await connect(redis.cache_url) : undefined;
  return new Platform(names, mode, main, forCache ?? main, primary);
}

function createEventBus(redis: OptionalRedis | undefined): EventBus {
  const events = new EventBus();
  redis?.subscribe(
    EVENT_CHANNEL,
    events.bridge((message) => redis.publish(EVENT_CHANNEL, message)),
  );
  return events;
}

/** Every module can inject each of `shared` by its class, and each contract by its token. */
function rootModule(
  services: ServiceDefinition[],
  clientOf: (contract: contracts.Contract) => object | undefined,
  shared: object[],
): DynamicModule {
  const providers = [
    ...shared.map((useValue) => ({ provide: useValue.constructor, useValue })),
    ...CONTRACTS.map((contract) => ({ provide: contract.token, useValue: clientOf(contract) })),
  ].filter(({ useValue }) => useValue !== undefined);
  const imports = services.map(({ module }) => ({ module, global: true }));
  return { module: RootModule, global: true, imports, providers, exports: providers };
}

/** Only the start waits for other services. If one goes later, the cache and the rest still serve. */
function waitForPeers(peers: Peers, lifecycle: Lifecycle, mode: Platform['mode']): void {
  for (const name of mode === 'pod' ? ESSENTIAL : contracts.BACKEND_NAMES) {
    const setMet = lifecycle.condition(`the ${name} service`);
    void peers.untilReady(name).then(() => setMet(true));
  }
}

/** Starts services in this process, and gives them gRPC clients for all the others. */
export async function launch(options: LaunchOptions): Promise<RunningServices> {
  const { services, loaded, grpcAddress, primary } = options;
  // A worker leaves it to its primary to reload the other services, and to say when the server is ready or stops.
  const isFront = hasGateway(options) && !primary;
  const stopTelemetry = await startTelemetry(telemetrySettings(options));
  // A worker's metrics are scraped through its primary.
  if (primary && loaded.config.telemetry.prometheus_bind) startMetering();
  const config = new LiveConfig(loaded, options.load, primary !== undefined);
  const platform = await createPlatform(loaded.config, options);
  const near = [...platform.services, ...(primary?.services ?? [])];
  const remote = contracts.BACKEND_NAMES.filter((name) => !near.includes(name));
  const peers = await Peers.create(near, remote, config);
  const reloader = new Reloader(config, async () => (isFront ? peers.controls() : []));
  const events = createEventBus(primary ? undefined : platform.redis);
  const lifecycle = new Lifecycle();
  const setStarted = lifecycle.condition('start-up');
  if (isFront) waitForPeers(peers, lifecycle, options.mode);

  const clientOf = (contract: contracts.Contract) =>
    options.clientOf?.(contract, config, events) ?? peers.client(contract);
  const root = rootModule(services, clientOf, [config, platform, peers, reloader, events, lifecycle]);
  const nestOptions = { logger: false, abortOnError: false } as const;
  const host = services.find((service) => 'createApp' in service);
  const app = await (host?.createApp?.(root, nestOptions) ?? NestFactory.createApplicationContext(root, nestOptions));

  if (grpcAddress) {
    const { serveGrpc } = await import('./grpc/server.js');
    const offered = CONTRACTS.filter(({ service }) => platform.services.includes(service));
    const implementations = new Map(offered.map((contract) => [contract, app.get<object>(contract.token)]));
    await serveGrpc({ address: grpcAddress, implementations, config, lifecycle });
  }
  const begin = (beginning: Beginning) => lifecycle.begin(beginning).then(() => setStarted(true));
  if (!options.isHeld) await begin({ isRestart: false });

  void config.followFolders(lifecycle.stopping);

  async function drainNow(): Promise<void> {
    const { shutdown_delay_secs, drain_timeout_secs } = config.current.server;
    lifecycle.beginStopping();
    // Load balancers go on sending requests until they have seen readiness fail.
    if (isFront || (options.mode === 'pod' && !primary)) await sleep(shutdown_delay_secs * 1000);
    await lifecycle.drain(drain_timeout_secs * 1000);
  }
  let draining: Promise<void> | undefined;
  const drain = () => (draining ??= drainNow());

  async function stop(): Promise<void> {
    await drain();
    await app.close();
    peers.close();
    platform.redis?.close();
    platform.cacheRedis?.close();
    await stopTelemetry();
    log.debug('Stopped.');
  }
  return { get: (token) => app.get(token), lifecycle, events, reloader, begin, drain, stop };
}
