// The two things that jobs need from their surroundings: somewhere to keep records, and a queue.
import type { StepName } from './record.js';

export type CollectionName = 'jobs' | 'schedules' | 'colours';

/** Small texts by id, and a log for each job. */
export interface RecordStore {
  read(collection: CollectionName, id: string): Promise<string | undefined>;
  readAll(collection: CollectionName): Promise<string[]>;
  /** Writes `next` only if the text is still `expected`, and says whether it did. Undefined stands for no text. */
  swap(collection: CollectionName, id: string, expected?: string, next?: string): Promise<boolean>;
  appendLog(jobId: string, lines: string[]): Promise<void>;
  readLog(jobId: string, fromLine: number): Promise<string[]>;
  removeLog(jobId: string): Promise<void>;
}

/** One step of one run of a job. */
export interface Task {
  jobId: string;
  run: number;
  /** As in the job's `split`. */
  round?: number;
  step: StepName;
}

export function taskId({ jobId, run, round, step }: Task): string {
  return `${jobId}-${run}-${round ? `round-${round}-` : ''}${step}`;
}

/** A task that one worker has taken. If that worker dies, the task goes back to the queue. */
export interface Lease {
  task: Task;
  complete(): Promise<void>;
  giveBack(delayMs: number): Promise<void>;
}

/** Adding what is already there does nothing. */
export interface TaskQueue {
  addStart(task: Task): Promise<void>;
  /** `finish` can be taken once all `parts` are complete. All are for workers of `colour`. */
  addFlow(colour: string, parts: Task[], finish: Task): Promise<void>;
  /** Does not wait for a task. Steps of jobs under way come before new jobs. */
  take(options: { colour: string; newJobs: boolean }): Promise<Lease | undefined>;
}

export interface JobBackend {
  records: RecordStore;
  queue: TaskQueue;
  close(): Promise<void>;
}

export interface RedisBackendOptions {
  url: string;
  /** Starts every key. */
  prefix: string;
  /** How long after a worker's last sign of life it may be given up for lost. */
  leaseMs: number;
}

/** BullMQ where there is a Redis. Otherwise this process's own queue, with records in `folder`. */
export async function openJobBackend(options: { folder: string; redis?: RedisBackendOptions }): Promise<JobBackend> {
  if (options.redis) return (await import('./redis/backend.js')).redisBackend(options.redis);
  return (await import('./embedded/backend.js')).embeddedBackend(options.folder);
}
