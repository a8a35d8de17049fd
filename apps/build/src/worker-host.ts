import os from 'node:os';
import path from 'node:path';
import { Inject, Injectable, type OnApplicationBootstrap, type OnApplicationShutdown } from '@nestjs/common';
import type { Config } from '#libs/platform/config';
import { messageOf } from '#libs/core/errors';
import { EventBus } from '#libs/platform/events';
import { dueSteps, JobWorker, keepProcessReady, type WorkerOptions } from '#libs/platform/jobs';
import { isLiveColour, Lifecycle, LiveConfig, Platform } from '#libs/service/runtime';
import { gauge, warnOnce, type Labels } from '#libs/core/telemetry';
import { BuildStores, removeLeftovers, removeUnusedStates, STEP_PROGRAM, type StepSettings } from '#libs/osm/jobs';

const RETRY_DELAY_MS = 2000;
const FIRST_HOUSEKEEPING_MS = 30_000;
const HOUSEKEEPING_AFTER_STEP_MS = 1000;
const HOUSEKEEPING_INTERVAL_MS = 600_000;
/** The rest is for the service itself and the page cache. */
const MEMORY_SHARE = 0.8;

function memoryLimitMbOf({ build }: Config): number {
  const machineBytes = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
  return build.memory_limit_mb ?? Math.floor((machineBytes * MEMORY_SHARE) / Math.max(1, build.concurrency) / 2 ** 20);
}

/** Runs this process's job worker from start-up to shutdown. */
@Injectable()
export class WorkerHost implements OnApplicationBootstrap, OnApplicationShutdown {
  private housekeeping?: NodeJS.Timeout;

  constructor(
    @Inject(BuildStores) private readonly stores: BuildStores,
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(EventBus) private readonly events: EventBus,
    @Inject(Lifecycle) private readonly lifecycle: Lifecycle,
    @Inject(Platform) private readonly platform: Platform,
  ) {
    gauge('job_queue_depth', 'Steps of jobs that are waiting or active, over all workers', (report) =>
      this.reportDepth(report).catch(() => undefined),
    );
  }

  onApplicationBootstrap(): void {
    const options = this.config.derive((config) => this.workerOptions(config));
    this.lifecycle.onBegin(() => this.work(options));
  }

  private work(options: { readonly current: WorkerOptions }): void {
    const worker = new JobWorker(() => options.current);
    // A pod is given time to finish. At a terminal, Ctrl-C should not wait: the step is redone at the next start.
    this.lifecycle.onDrain((deadline) => worker.stop(this.platform.mode === 'pod' ? deadline : undefined));
    this.scheduleHousekeeping(FIRST_HOUSEKEEPING_MS);
  }

  async onApplicationShutdown(): Promise<void> {
    clearTimeout(this.housekeeping);
    keepProcessReady();
    await this.stores.jobs.backend.close();
  }

  private workerOptions(config: Config): WorkerOptions {
    const { build } = config;
    const { jobs, isShared, scratchFolder } = this.stores;
    const memoryLimitMb = memoryLimitMbOf(config);
    return {
      jobs,
      events: this.events,
      stepProgram: STEP_PROGRAM,
      scratchFolder: path.join(scratchFolder, 'steps'),
      settings: { config, memoryLimitMb, isShared } satisfies StepSettings,
      colour: build.colour,
      isLive: async () => !this.lifecycle.stopping.aborted && (await isLiveColour(config)),
      afterStep: () => this.scheduleHousekeeping(HOUSEKEEPING_AFTER_STEP_MS),
      concurrency: build.concurrency,
      timeLimitSecs: build.time_limit_secs,
      memoryLimitMb,
      maxAttempts: build.max_attempts,
      retryDelayMs: RETRY_DELAY_MS,
      leaseMs: build.lease_secs * 1000,
      keepJobs: build.keep_jobs,
      serialKinds: ['update'],
    };
  }

  private async reportDepth(report: (value: number, labels: Labels) => void): Promise<void> {
    const steps = (await this.stores.jobs.list()).flatMap((job) => dueSteps(job).map((name) => job.steps[name]));
    const active = steps.filter((step) => step?.holder).length;
    report(steps.length - active, { state: 'waiting' });
    report(active, { state: 'active' });
  }

  /** A worker that has a state is likely to get an update, of which starting a process would be a large part. */
  private async prepareForUpdates(): Promise<void> {
    const config = this.config.current;
    const hasState = await removeUnusedStates(this.stores.tilesets, config);
    const recipe = { program: STEP_PROGRAM, memoryLimitMb: memoryLimitMbOf(config), kind: 'update' };
    keepProcessReady(hasState && config.build.concurrency > 0 && !this.lifecycle.stopping.aborted ? recipe : undefined);
  }

  private scheduleHousekeeping(delayMs: number): void {
    clearTimeout(this.housekeeping);
    this.housekeeping = setTimeout(() => {
      this.scheduleHousekeeping(HOUSEKEEPING_INTERVAL_MS);
      removeLeftovers(this.stores, this.config.current.build.keep_uploads_hours * 3600_000).catch((error: unknown) =>
        warnOnce(`Old uploads and work files were not removed: ${messageOf(error)}`),
      );
      this.prepareForUpdates().catch((error: unknown) =>
        warnOnce(`Unused states were not removed: ${messageOf(error)}`),
      );
    }, delayMs).unref();
  }
}
