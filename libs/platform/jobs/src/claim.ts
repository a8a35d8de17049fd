import { randomUUID } from 'node:crypto';
import { toErrorRecord, TilewrightError } from '#libs/core/errors';
import { histogram } from '#libs/core/telemetry';
import type { Task } from './backend.js';
import { JOB_SECONDS, noteEnded, type Jobs } from './jobs.js';
import { dueSteps, endedJob, isFinished, overallFraction, partNames } from './record.js';
import type { JobRecord, StepState, Summary } from './record.js';
import type { StartResult } from './steps.js';

const waited = histogram('job_wait_seconds', 'Time from the submission of a job to its start, by kind', JOB_SECONDS);

function workersLost(attempts: number): TilewrightError {
  const message = `The job's worker was lost ${attempts} times. Check whether workers run out of memory or are evicted, then retry it.`;
  return new TilewrightError('unavailable', 'job_worker_lost', message);
}

/**
 * One attempt's right to change a job's record. It lapses when the job ends or another worker takes the step over;
 * from then on each method does nothing and gives undefined.
 */
export class Claim {
  private readonly holder = randomUUID();

  constructor(
    private readonly jobs: Jobs,
    private readonly task: Task,
  ) {}

  /** Undefined if the step needs no doing. */
  async begin(maxAttempts: number): Promise<JobRecord | undefined> {
    const { jobId, run, round, step } = this.task;
    const begun = await this.jobs.records.update(jobId, (job) => {
      if (job?.run !== run || job.split?.round !== round || !dueSteps(job).includes(step)) return undefined;
      // An earlier call got through, and only its reply was lost.
      if (job.steps[step]?.holder === this.holder) return job;
      const attempts = job.steps[step]?.attempts ?? 0;
      if (attempts >= maxAttempts)
        return endedJob(job, { state: 'failed', error: toErrorRecord(workersLost(attempts)) });
      const steps = { ...job.steps, [step]: { attempts: attempts + 1, holder: this.holder, fraction: 0 } };
      const progress = job.startedAt ? job.progress : { fraction: 0, phase: 'starting' };
      return { ...job, state: 'running', startedAt: job.startedAt ?? new Date().toISOString(), steps, progress };
    });
    if (!begun) return undefined;
    if (isFinished(begun)) return void noteEnded(begun);
    if (step === 'start' && run === 1 && begun.steps.start?.attempts === 1) {
      waited.record((Date.now() - Date.parse(begun.createdAt)) / 1000, { kind: begun.kind });
    }
    return begun;
  }

  async holds(): Promise<boolean> {
    return this.isHolderOf(await this.jobs.records.get(this.task.jobId));
  }

  progress(phase: string, fraction: number): Promise<JobRecord | undefined> {
    return this.change((job) => this.withProgress(job, phase, { fraction }));
  }

  commit(): Promise<JobRecord | undefined> {
    return this.change((job) => ({ ...job, isCommitted: true }));
  }

  succeed(result: unknown, colour: string): Promise<JobRecord | undefined> {
    return this.change((job) => {
      if (this.task.step === 'finish') return endedJob(job, { state: 'succeeded', summary: result as Summary });
      if (this.task.step.startsWith('part-'))
        return this.withProgress(job, job.progress.phase, { isDone: true, holder: undefined, fraction: 1, result });
      const start = result as StartResult;
      if ('summary' in start) return endedJob(job, { state: 'succeeded', summary: start.summary });
      const round = job.split && (job.split.round ?? 0) + 1;
      const progress = { ...job.progress, fraction: Math.max(job.progress.fraction, job.split?.nextAtFraction ?? 0) };
      return { ...job, progress, steps: {}, split: { ...start, colour, round, atFraction: progress.fraction } };
    });
  }

  fail(error: unknown): Promise<JobRecord | undefined> {
    return this.change((job) => endedJob(job, { state: 'failed', error: toErrorRecord(error) }));
  }

  /** Leaves the step for another attempt. One that the worker itself broke off is not counted. */
  release({ isCounted }: { isCounted: boolean }): Promise<JobRecord | undefined> {
    return this.change((job) => {
      const attempts = job.steps[this.task.step]!.attempts - (isCounted ? 0 : 1);
      return this.withStep(job, { attempts, holder: undefined });
    });
  }

  private isHolderOf(job: JobRecord | undefined): job is JobRecord {
    return job?.steps[this.task.step]?.holder === this.holder;
  }

  private async change(change: (job: JobRecord) => JobRecord): Promise<JobRecord | undefined> {
    const job = await this.jobs.records.update(this.task.jobId, (job) =>
      this.isHolderOf(job) ? change(job) : undefined,
    );
    if (job && isFinished(job)) noteEnded(job);
    return job;
  }

  private withStep(job: JobRecord, change: Partial<StepState>): JobRecord {
    const { step } = this.task;
    return { ...job, steps: { ...job.steps, [step]: { ...job.steps[step], ...change } } };
  }

  /** A job's fraction does not go back when a step is redone. */
  private withProgress(job: JobRecord, phase: string, change: Partial<StepState>): JobRecord {
    const next = this.withStep(job, change);
    return { ...next, progress: { phase, fraction: Math.max(job.progress.fraction, overallFraction(next)) } };
  }
}

export function partResultsOf(job: JobRecord): unknown[] {
  return partNames(job).map((name) => job.steps[name]?.result);
}
