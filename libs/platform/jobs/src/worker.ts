import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, messageOf } from '#libs/core/errors';
import { log } from '#libs/core/telemetry';
import { Attempt, type AttemptOptions } from './attempt.js';
import type { Lease } from './backend.js';
import { Schedules } from './schedules.js';
import { mustWaitItsTurn } from './turns.js';
import { doUpkeep } from './upkeep.js';

export interface WorkerOptions extends Omit<AttemptOptions, 'interrupt'> {
  /** How many steps run at once. With 0 it takes none, and still keeps the queue and the schedules going. */
  concurrency: number;
  keepJobs: number;
  /** Jobs of one of these kinds that have one subject run one at a time, and in order. */
  serialKinds?: string[];
  /** As the backend's. It sets the pace of upkeep too. */
  leaseMs: number;
  /** Whether to take new jobs now. Steps of the jobs that this colour began are taken in any case. */
  isLive(): Promise<boolean>;
  /** Called when a step has left this worker, however it went. */
  afterStep?(): void;
}

const POLL_INTERVAL_MS = 200;
const TURN_INTERVAL_MS = 500;
const SCHEDULE_INTERVAL_MS = 1000;
const ADOPT_AFTER_LEASES = 10;

/** Takes steps off the queue and runs each in a child process. */
export class JobWorker {
  private readonly running = new Set<Promise<void>>();
  private readonly stopping = new AbortController();
  private readonly interrupt = new AbortController();
  private readonly loops: Promise<void>[];
  private lastTrouble?: string;
  private outageAtMs = -Infinity;

  /** `options` is asked at each use, so that a reloaded config holds from the next step on. */
  constructor(private readonly options: () => WorkerOptions) {
    const { jobs, leaseMs } = options();
    const schedules = new Schedules(jobs);
    this.loops = [
      this.repeat(POLL_INTERVAL_MS, () => this.fillSlots()),
      this.repeat(leaseMs / 2, () => this.upkeep()),
      this.repeat(SCHEDULE_INTERVAL_MS, async () => (await options().isLive()) && schedules.submitDue()),
    ];
  }

  /** Takes no more steps, and waits for those in flight. At `deadline` they are killed and go back to the queue. */
  async stop(deadline: AbortSignal = AbortSignal.abort()): Promise<void> {
    this.stopping.abort();
    if (deadline.aborted) this.interrupt.abort();
    deadline.addEventListener('abort', () => this.interrupt.abort());
    await Promise.all(this.loops);
    await Promise.all(this.running);
  }

  private async repeat(intervalMs: number, work: () => Promise<unknown>): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      await work().catch((error: unknown) => this.noteTrouble(error));
      await sleep(intervalMs, undefined, { signal }).catch(() => undefined);
    }
  }

  private async fillSlots(): Promise<void> {
    const options = this.options();
    while (this.running.size < options.concurrency && !this.stopping.signal.aborted) {
      const lease = await options.jobs.backend.queue.take({ colour: options.colour, newJobs: await options.isLive() });
      this.lastTrouble = undefined;
      if (!lease) return;
      const attempt = this.attempt(lease, options).finally(() => this.running.delete(attempt));
      this.running.add(attempt);
    }
  }

  private async attempt(lease: Lease, options: WorkerOptions): Promise<void> {
    try {
      if (await mustWaitItsTurn(options.jobs, lease.task, options.serialKinds ?? []))
        return await lease.giveBack(TURN_INTERVAL_MS);
      await new Attempt(lease, { ...options, interrupt: this.interrupt.signal }).run();
    } catch (error) {
      this.noteTrouble(error);
      // If this fails too, the lease runs out, to the same effect.
      await lease.giveBack(options.retryDelayMs).catch(() => undefined);
    }
    options.afterStep?.();
  }

  private async upkeep(): Promise<void> {
    const options = this.options();
    // No colour could be seen during an outage, so each gets the time to show itself after one.
    const adoptAfterMs =
      Date.now() - this.outageAtMs < 2 * options.leaseMs ? Infinity : ADOPT_AFTER_LEASES * options.leaseMs;
    await doUpkeep({ ...options, isLive: await options.isLive(), adoptAfterMs });
  }

  private noteTrouble(error: unknown): void {
    if (hasCode(error, 'queue_unavailable')) this.outageAtMs = Date.now();
    const message = messageOf(error);
    if (message !== this.lastTrouble) log.warn(`The job worker is held up: ${message}`);
    this.lastTrouble = message;
  }
}
