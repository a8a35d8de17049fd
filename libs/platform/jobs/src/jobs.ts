import { createHash, randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { messageOf, redact, TilewrightError } from '#libs/core/errors';
import { activeTraceparent, counter, histogram, log } from '#libs/core/telemetry';
import type { JobBackend } from './backend.js';
import { Collection } from './collection.js';
import { dueSteps, endedJob, formatOfJob, isFinished, queuedJob, stepAfter } from './record.js';
import type { JobRecord, Submission } from './record.js';

export interface LogLine {
  time: string;
  message: string;
}

export interface JobUpdate {
  job: JobRecord;
  /** The lines that are new since the last update. */
  log: LogLine[];
  nextLine: number;
}

const WATCH_INTERVAL_MS = 200;
const ID_BYTES = 8;
export const MAX_LINE_CHARS = 2000;

export const JOB_SECONDS = [1, 5, 15, 60, 300, 900, 3600, 4 * 3600, 24 * 3600];
const submitted = counter('jobs_submitted_total', 'Jobs accepted, by kind');
const finished = counter('jobs_finished_total', 'Jobs that ended, by kind and state');
const duration = histogram('job_duration_seconds', 'Time from start to end of a job, by kind and state', JOB_SECONDS);

/** Counts and logs a job that has just ended. */
export function noteEnded({ id, kind, subject, state, startedAt, error }: JobRecord): void {
  finished.add(1, { kind, state });
  if (startedAt) duration.record((Date.now() - Date.parse(startedAt)) / 1000, { kind, state });
  if (error) log.warn({ job: id, code: error.code }, `The ${kind} of ${subject} failed: ${error.message}`);
  else log.debug({ job: id, state }, `The ${kind} of ${subject} ended.`);
}

/** One key always gives one id, so a repeated request finds the record of the first. */
function idFor(idempotencyKey: string | undefined): string {
  const bytes = idempotencyKey ? createHash('sha256').update(idempotencyKey).digest() : randomBytes(ID_BYTES);
  return bytes.toString('hex', 0, ID_BYTES);
}

function found(id: string, job: JobRecord | undefined): JobRecord {
  if (job) return job;
  const message = `There is no job ${JSON.stringify(id)}. List the jobs to see their ids; old ones are removed.`;
  throw new TilewrightError('not-found', 'job_not_found', message);
}

/** What operators do with jobs. Any process may do it, whichever runs the job. */
export class Jobs {
  readonly records: Collection<JobRecord>;

  constructor(readonly backend: JobBackend) {
    this.records = new Collection(backend.records, 'jobs', formatOfJob);
  }

  /** The job is accepted once its record is stored. With a key that was used before, gives the earlier job. */
  async submit(
    submission: Submission,
    { idempotencyKey, schedule }: { idempotencyKey?: string; schedule?: string } = {},
  ): Promise<{ job: JobRecord; isNew: boolean }> {
    const id = idFor(idempotencyKey);
    const spec: unknown = JSON.parse(JSON.stringify(submission.spec));
    const fresh = queuedJob({ ...submission, spec, id, schedule, createdAt: new Date().toISOString() });
    const traceparent = activeTraceparent();
    const job = await this.records.update(id, (earlier) => (earlier ? undefined : { ...fresh, traceparent }));
    if (job) {
      submitted.add(1, { kind: job.kind });
      await this.tryToDispatch(job);
      return { job, isNew: true };
    }
    const earlier = await this.get(id);
    if (earlier.kind === submission.kind && isDeepStrictEqual(earlier.spec, spec))
      return { job: earlier, isNew: false };
    const message = `That idempotency key was used for job ${id}, which is a different request. Use a new key.`;
    throw new TilewrightError('conflict', 'idempotency_key_reused', message);
  }

  async get(id: string): Promise<JobRecord> {
    return found(id, await this.records.get(id));
  }

  /** The newest first. */
  async list(): Promise<JobRecord[]> {
    return (await this.records.all()).sort((a, b) => b.createdAt.localeCompare(a.createdAt));
  }

  /** Workers notice within a second, and kill the job's processes. */
  async cancel(id: string): Promise<JobRecord> {
    const cancelled = await this.records.update(id, (current) => {
      const job = found(id, current);
      if (job.state === 'cancelled') return undefined;
      if (!isFinished(job) && !job.isCommitted) return endedJob(job, { state: 'cancelled' });
      const reason = isFinished(job) ? `has already ${job.state}` : 'is already publishing its result';
      throw new TilewrightError('conflict', 'job_not_cancellable', `Job ${id} ${reason}, so it cannot be cancelled.`);
    });
    if (!cancelled) return this.get(id);
    noteEnded(cancelled);
    await this.appendLog(id, ['Cancelled.']);
    return cancelled;
  }

  /** Starts a failed or cancelled job afresh, under the same id. */
  async retry(id: string): Promise<JobRecord> {
    const job = await this.records.update(id, (current) => {
      const job = found(id, current);
      if (job.state === 'failed' || job.state === 'cancelled') {
        return { ...queuedJob(job, job.run + 1), traceparent: activeTraceparent() };
      }
      const message = `Only a failed or cancelled job can be retried, and the state of ${id} is "${job.state}". Submit a new one.`;
      throw new TilewrightError('conflict', 'job_not_retryable', message);
    });
    await this.appendLog(id, ['Queued again.']);
    await this.tryToDispatch(job!);
    return job!;
  }

  async readLog(id: string, fromLine = 0): Promise<LogLine[]> {
    return (await this.backend.records.readLog(id, fromLine)).map((line) => JSON.parse(line) as LogLine);
  }

  /** Never rejects: a lost line must not stop a job. */
  async appendLog(id: string, messages: string[]): Promise<void> {
    if (messages.length === 0) return;
    const time = new Date().toISOString();
    const lines = messages.map((text) => JSON.stringify({ time, message: redact(text.slice(0, MAX_LINE_CHARS)) }));
    await this.backend.records
      .appendLog(id, lines)
      .catch((error: unknown) => log.warn({ job: id }, `Lines of a job's log were lost: ${messageOf(error)}`));
  }

  /** The job as it is, and then each change until it has ended. */
  async *watch(id: string, options: { fromLine?: number; signal?: AbortSignal } = {}): AsyncIterable<JobUpdate> {
    let nextLine = options.fromLine ?? 0;
    let last: JobRecord | undefined;
    for (;;) {
      const job = await this.get(id);
      const lines = await this.readLog(id, nextLine);
      nextLine += lines.length;
      if (lines.length > 0 || !isDeepStrictEqual(job, last)) yield { job, log: lines, nextLine };
      if (isFinished(job)) return;
      last = job;
      await sleep(WATCH_INTERVAL_MS, undefined, { signal: options.signal });
    }
  }

  /** Makes sure that the queue holds the steps that are due. */
  async dispatch(job: JobRecord): Promise<void> {
    if (isFinished(job)) return;
    const base = { jobId: job.id, run: job.run, round: job.split?.round };
    if (!job.split) return this.backend.queue.addStart({ ...base, step: 'start' });
    const last = stepAfter(job.split);
    const parts = dueSteps(job)
      .filter((step) => step !== last)
      .map((step) => ({ ...base, step }));
    await this.backend.queue.addFlow(job.split.colour, parts, { ...base, step: last });
  }

  /** Workers dispatch every unfinished job from time to time, so a failure here only delays it. */
  private async tryToDispatch(job: JobRecord): Promise<void> {
    await this.dispatch(job).catch((error: unknown) =>
      log.warn({ job: job.id }, `The job is recorded, and will be queued later: ${messageOf(error)}`),
    );
  }
}
