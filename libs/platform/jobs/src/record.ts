import type { ErrorRecord } from '#libs/core/errors';

export const JOB_STATES = ['queued', 'running', 'succeeded', 'failed', 'cancelled'] as const;
export type JobState = (typeof JOB_STATES)[number];

export type StepName = 'start' | `part-${number}` | 'next' | 'finish';
export type Summary = Record<string, unknown>;

export interface StepState {
  /** How often a worker has begun it. */
  attempts: number;
  /** Names the attempt that may write the result. A worker that was given up for lost finds another name here. */
  holder?: string;
  fraction: number;
  isDone?: boolean;
  result?: unknown;
}

/** The round of parts that a job is in. */
export interface Split {
  plan: unknown;
  partCount: number;
  /** Only workers of this colour take the parts, so that one release does the whole job. */
  colour: string;
  /** The job's progress when it split. */
  atFraction: number;
  /** Its progress at the end of this round, if `next` ends it and not `finish`. */
  nextAtFraction?: number;
  /** How many rounds came before. Absent in the first. */
  round?: number;
}

export interface Submission {
  kind: string;
  /** What it works on, for lists: a tileset's id, say. */
  subject: string;
  /** The checked request, as JSON. */
  spec: unknown;
}

/** All that is known of a job. Queues only say whose turn it is, and can be refilled from these. Times are ISO 8601. */
export interface JobRecord extends Submission {
  id: string;
  state: JobState;
  createdAt: string;
  startedAt?: string;
  finishedAt?: string;
  /** 1, and one more each time that it is started afresh. */
  run: number;
  progress: { fraction: number; phase: string };
  /** Those of the present round. */
  steps: Partial<Record<StepName, StepState>>;
  split?: Split;
  /** It has begun to publish its result, and can no longer be cancelled. */
  isCommitted?: boolean;
  summary?: Summary;
  error?: ErrorRecord;
  schedule?: string;
  traceparent?: string;
}

export function isFinished({ state }: { state: string }): boolean {
  return state !== 'queued' && state !== 'running';
}

export function partNames({ split }: JobRecord): StepName[] {
  return Array.from({ length: split?.partCount ?? 0 }, (_, index) => `part-${index}` as const);
}

/** The step that follows the parts of a round. */
export function stepAfter({ nextAtFraction }: Split): StepName {
  return nextAtFraction === undefined ? 'finish' : 'next';
}

/** Releases that know one round only would run the wrong steps of a job that has several, so it is kept from them. */
export function formatOfJob({ split }: JobRecord): number {
  return split && (split.round || stepAfter(split) === 'next') ? 2 : 1;
}

/** The steps that can run now, or are running. */
export function dueSteps(job: JobRecord): StepName[] {
  if (isFinished(job)) return [];
  if (!job.split) return ['start'];
  const parts = partNames(job).filter((name) => !job.steps[name]?.isDone);
  return parts.length > 0 ? parts : [stepAfter(job.split)];
}

/** Where the steps of a job's present run keep files for one another in the object store. It ends in a slash. */
export function workPrefixOf({ id, run }: Pick<JobRecord, 'id' | 'run'>): string {
  return `${WORK_PREFIX}${id}-${run}/`;
}

export const WORK_PREFIX = 'jobs/work/';

/** Of a round, the share that its parts stand for. */
const PARTS_SHARE = 0.8;

/** The progress of a whole job, from that of its steps. */
export function overallFraction(job: JobRecord): number {
  const fractionOf = (name: StepName) => job.steps[name]?.fraction ?? 0;
  if (!job.split) return fractionOf('start');
  const { atFraction, partCount, nextAtFraction = 1 } = job.split;
  const parts = partCount === 0 ? 1 : partNames(job).reduce((sum, name) => sum + fractionOf(name), 0) / partCount;
  const ofRound = PARTS_SHARE * parts + (1 - PARTS_SHARE) * fractionOf(stepAfter(job.split));
  return atFraction + Math.max(0, nextAtFraction - atFraction) * ofRound;
}

export function queuedJob(job: Submission & Pick<JobRecord, 'id' | 'createdAt' | 'schedule'>, run = 1): JobRecord {
  const { id, kind, subject, spec, createdAt, schedule } = job;
  const progress = { fraction: 0, phase: 'waiting for a worker' };
  return { id, kind, subject, spec, createdAt, schedule, run, state: 'queued', progress, steps: {} };
}

export function endedJob(
  job: JobRecord,
  ending: { state: 'succeeded'; summary: Summary } | { state: 'failed'; error: ErrorRecord } | { state: 'cancelled' },
): JobRecord {
  const progress = ending.state === 'succeeded' ? { fraction: 1, phase: 'done' } : job.progress;
  return { ...job, ...ending, progress, steps: {}, split: undefined, finishedAt: new Date().toISOString() };
}
