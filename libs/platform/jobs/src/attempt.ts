import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { hasCode, messageOf, toTilewrightError } from '#libs/core/errors';
import { backoffMs, retry } from '#libs/core/retry';
import type { EventBus, Events } from '#libs/platform/events';
import { activeTraceparent, counter, traced } from '#libs/core/telemetry';
import { taskId, type Lease } from './backend.js';
import { Claim, partResultsOf } from './claim.js';
import type { Jobs } from './jobs.js';
import type { StepOrder } from './process/messages.js';
import { runInProcess, type StepListener } from './process/run-in-process.js';
import { workPrefixOf, type JobRecord } from './record.js';
import { Reporter } from './reporter.js';

export interface AttemptOptions {
  jobs: Jobs;
  events: EventBus;
  /** A compiled file that calls `serveStep`. */
  stepProgram: string;
  scratchFolder: string;
  colour: string;
  /** Handed to the step. */
  settings: unknown;
  timeLimitSecs: number;
  memoryLimitMb: number;
  maxAttempts: number;
  /** The wait before a second attempt. It doubles with each further one. */
  retryDelayMs: number;
  /** Aborts when the worker must give up the steps in flight. */
  interrupt: AbortSignal;
}

const RECORD_RETRY_MS = 500;

const repeated = counter('job_steps_repeated_total', 'Steps begun again after a failure or a lost worker, by kind');

/** Failures that are not the request's fault, so that a retry may succeed. */
const isTransient = (error: unknown) => ['unavailable', 'upstream'].includes(toTilewrightError(error).kind);

/** One go at one step, from taking it off the queue to recording how it went. */
export class Attempt {
  private readonly claim: Claim;

  constructor(
    private readonly lease: Lease,
    private readonly options: AttemptOptions,
  ) {
    this.claim = new Claim(options.jobs, lease.task);
  }

  async run(): Promise<void> {
    const { jobs, colour, maxAttempts } = this.options;
    const job = await this.persistently(() => this.claim.begin(maxAttempts));
    if (!job) return this.lease.complete();
    await this.announce(job);
    let result: unknown;
    try {
      result = await this.traced(job, () => this.execute(job));
    } catch (error) {
      return this.recordFailure(job, error);
    }
    const next = await this.persistently(() => this.claim.succeed(result, colour));
    if (next && !this.isPart) await this.persistently(() => jobs.dispatch(next));
    await this.lease.complete();
  }

  private get isPart(): boolean {
    return this.lease.task.step.startsWith('part-');
  }

  /** For the log. */
  private get name(): string {
    const { step, round } = this.lease.task;
    return round ? `Step ${step} of round ${round + 1}` : `Step ${step}`;
  }

  private attemptsOf(job: JobRecord): number {
    return job.steps[this.lease.task.step]!.attempts;
  }

  private async announce(job: JobRecord): Promise<void> {
    const attempts = this.attemptsOf(job);
    if (attempts > 1) repeated.add(1, { kind: job.kind });
    const again = attempts > 1 ? `, attempt ${attempts}` : '';
    await this.log(`${this.name} runs on ${os.hostname()}, process ${process.pid}${again}.`);
  }

  private traced(job: JobRecord, work: () => Promise<unknown>): Promise<unknown> {
    const { step } = this.lease.task;
    const attributes = { 'job.id': job.id, 'job.step': step, 'job.attempt': this.attemptsOf(job) };
    const name = `${job.kind} ${step.replace(/-\d+$/, '')}`;
    return traced(name, { kind: 'CONSUMER', parent: job.traceparent, attributes }, work);
  }

  private async execute(job: JobRecord): Promise<unknown> {
    const { jobs, scratchFolder, stepProgram, timeLimitSecs, interrupt } = this.options;
    await fs.mkdir(scratchFolder, { recursive: true });
    const scratch = await fs.mkdtemp(path.join(scratchFolder, `${taskId(this.lease.task)}-`));
    const lapsed = new AbortController();
    const onLapse = () => lapsed.abort();
    const reporter = new Reporter({
      jobs,
      jobId: job.id,
      claim: this.claim,
      traceparent: activeTraceparent(),
      onLapse,
    });
    const signal = AbortSignal.any([interrupt, lapsed.signal]);
    try {
      const options = { program: stepProgram, timeLimitSecs, signal };
      return await runInProcess(this.orderFor(job, scratch), this.listenerFor(reporter), options);
    } finally {
      await reporter.close();
      await fs.rm(scratch, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  private orderFor(job: JobRecord, scratch: string): StepOrder {
    const { id: jobId, kind, createdAt, spec } = job;
    const { step } = this.lease.task;
    const { settings, memoryLimitMb } = this.options;
    const order = { kind, step, jobId, createdAt, spec, settings, scratch, memoryLimitMb, plan: job.split?.plan };
    return { ...order, workPrefix: workPrefixOf(job), partResults: this.isPart ? undefined : partResultsOf(job) };
  }

  private listenerFor(reporter: Reporter): StepListener {
    return {
      progress: (phase, fraction) => reporter.progress(phase, fraction),
      log: (message) => reporter.log(message),
      event: (json) => {
        const { name, payload } = JSON.parse(json) as { name: keyof Events; payload: Events[keyof Events] };
        this.options.events.publish(name, payload);
      },
      commit: async () => {
        if (!(await this.persistently(() => this.claim.commit()))) throw new Error('The claim on the step has lapsed.');
      },
    };
  }

  private async recordFailure(job: JobRecord, error: unknown): Promise<void> {
    const { interrupt, maxAttempts, retryDelayMs } = this.options;
    if (interrupt.aborted) {
      if (await this.claim.release({ isCounted: false })) await this.log(`${this.name} waits: its worker is stopping.`);
      return this.lease.giveBack(0);
    }
    if (!(await this.persistently(() => this.claim.holds()))) return this.lease.complete();
    if (isTransient(error) && this.attemptsOf(job) < maxAttempts) {
      await this.log(`${this.name} will be tried again: ${messageOf(error)}`);
      await this.persistently(() => this.claim.release({ isCounted: true }));
      return this.lease.giveBack(backoffMs(this.attemptsOf(job), { delayMs: retryDelayMs, maxDelayMs: Infinity }));
    }
    await this.log(`${this.name} failed: ${messageOf(error)}`);
    await this.persistently(() => this.claim.fail(error));
    await this.lease.complete();
  }

  private log(message: string): Promise<void> {
    return this.options.jobs.appendLog(this.lease.task.jobId, [message]);
  }

  /** Waits out an outage of Redis, so that work which is done is not lost to it. */
  private persistently<T>(write: () => Promise<T>): Promise<T> {
    const retryIf = (error: unknown) => hasCode(error, 'queue_unavailable') && !this.options.interrupt.aborted;
    return retry(write, { delayMs: RECORD_RETRY_MS, retryIf });
  }
}
