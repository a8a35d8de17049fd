import os from 'node:os';
import { fromErrorRecord, TilewrightError } from '#libs/core/errors';
import { log, type Metric } from '#libs/core/telemetry';
import type { LoadedConfig } from '#libs/platform/config';
import type { LeaseSource } from '#libs/platform/keys';
import { BACKEND_NAMES } from '#libs/service/contracts';
import { CONTRACTS, LiveConfig, Platform, portsOf, requireTokenOffLoopback } from '#libs/service/runtime';
import type { Port, RunningServices } from '#libs/service/runtime';
import { offerContracts } from '../contract-calls.js';
import type { Assignment } from '../protocol.js';
import { SharedConfig } from './shared-config.js';
import { sharedLimits } from './shared-limits.js';
import { SharedPorts } from './shared-ports.js';
import { WorkerMetrics } from './worker-metrics.js';
import { WorkerPool } from './worker-pool.js';
import type { WorkerProcess } from './worker-process.js';

/** A signal that goes to every process may reach a worker just before it does the primary. */
const SIGNAL_SKEW_MS = 200;

interface Attached {
  running: RunningServices;
  config: SharedConfig;
  limits: LeaseSource;
}

/** The primary's side of `[server] workers`: it gives them connections, the config, events and its services. */
export class Workers {
  private readonly sums = new WorkerMetrics();
  private readonly shared = new SharedPorts();
  private readonly pool: WorkerPool;
  private readonly attached = new Promise<Attached>((resolve) => (this.attach = resolve));
  declare private attach: (attached: Attached) => void;
  /** Set until every worker has started once. A failure in that time is the server's. */
  private firstStart?: { resolve(): void; reject(error: Error): void };
  private readonly allStarted = new Promise<void>((resolve, reject) => (this.firstStart = { resolve, reject }));

  private constructor(
    program: string,
    private readonly loaded: LoadedConfig,
  ) {
    this.pool = new WorkerPool(program, loaded.config.server.workers, {
      onSpawn: (worker) => worker.channel.offer({ join: () => this.assign(worker) }),
      onEnd: (worker, cause) => this.forget(worker, cause),
    });
    this.allStarted.catch(() => undefined);
  }

  /** Opens the ports, and has the workers load `program` while the caller starts the primary's own services. */
  static async open(program: string, loaded: LoadedConfig): Promise<Workers> {
    const { config } = loaded;
    const [count, cores] = [config.server.workers, os.availableParallelism()];
    if (count > cores)
      log.warn(`There are ${count} workers for ${cores} cores. More than one for each only costs memory.`);
    const workers = new Workers(program, loaded);
    const ports = portsOf(config);
    requireTokenOffLoopback(ports, config);
    await workers.shared.open(ports);
    workers.pool.start();
    return workers;
  }

  get ports(): Port[] {
    return this.shared.ports;
  }

  /** Lets the workers start on the primary's services. Settles when all take connections. */
  async serve(running: RunningServices): Promise<void> {
    const { lifecycle } = running;
    const config = running.get(LiveConfig);
    config.derive((next) => requireTokenOffLoopback(this.ports, next));
    lifecycle.onChange(() => this.pool.started.forEach((worker) => sendState(worker, running)));
    lifecycle.stopping.addEventListener('abort', () => this.pool.stopReplacing());
    lifecycle.onDrain(async () => {
      await this.shared.close();
      await Promise.all([...this.pool.started].map((worker) => this.drain(worker)));
    });
    this.sums.keepPolling();
    const limits = sharedLimits(running.get(Platform).redis);
    this.attach({ running, limits, config: new SharedConfig(config, this.loaded, this.pool) });
    await this.allStarted;
  }

  metrics(): Promise<Metric[]> {
    return this.sums.collect();
  }

  /** Call it once the primary has drained. */
  stop(): Promise<void> {
    return this.pool.stop();
  }

  private async assign(worker: WorkerProcess): Promise<Assignment> {
    const attached = await this.attached;
    const { running, config, limits } = attached;
    const { mode, services } = running.get(Platform);
    const contracts = CONTRACTS.filter(({ service }) => services.includes(service));
    offerContracts(worker.channel, new Map(contracts.map((one) => [one, running.get<object>(one.token)])));
    worker.channel.offer({
      ...limits,
      started: () => void this.admit(worker, attached),
      failed: (error) => {
        if (this.firstStart) this.firstStart.reject(fromErrorRecord(error));
        else log.error(`A worker could not start: ${error.message}`);
      },
      leave: () => setTimeout(() => running.lifecycle.stopping.aborted || void this.drain(worker), SIGNAL_SKEW_MS),
      reload: async (force) => {
        const isChanged = await running.reloader.reload(force);
        await config.settled;
        return isChanged;
      },
      metrics: () => this.metrics(),
      askEveryWorker: (errand) => this.pool.askAll(({ channel }, signal) => channel.ask('perform', errand, { signal })),
    });
    const local = BACKEND_NAMES.filter((name) => services.includes(name));
    return { mode, services: local, ports: this.ports, loaded: config.first };
  }

  private async admit(worker: WorkerProcess, { running, config }: Attached): Promise<void> {
    const { channel } = worker;
    if (channel.closed.aborted || worker.hasEnded) return;
    channel.offer({ event: running.events.bridge((message) => channel.tell('event', message), channel.closed) });
    this.pool.started.add(worker);
    this.sums.add(worker);
    sendState(worker, running);
    await config.bringUpToDate(worker);
    if (!this.pool.started.has(worker)) return;
    this.shared.add(worker);
    if (this.shared.takerCount < this.pool.size) return;
    this.firstStart?.resolve();
    this.firstStart = undefined;
  }

  private async drain(worker: WorkerProcess): Promise<void> {
    this.shared.remove(worker);
    const metrics = await worker.channel.ask('drain', undefined).catch(() => undefined);
    if (metrics) this.sums.update(worker, metrics);
    await worker.stop();
  }

  private forget(worker: WorkerProcess, cause: string): boolean {
    this.shared.remove(worker);
    this.sums.remove(worker);
    this.firstStart?.reject(new TilewrightError('internal', 'service_failed', `A worker ended with ${cause}.`));
    return !this.firstStart;
  }
}

function sendState({ channel }: WorkerProcess, { lifecycle }: RunningServices): void {
  channel.tell('setState', { isReady: lifecycle.isReady, isStopping: lifecycle.stopping.aborted });
}
