import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TilewrightError, toTilewrightError } from '#libs/core/errors';
import { builtFile } from '#libs/core/files';
import { Thread } from '#libs/core/workers';
import type { IndexRef, Outcome, QueryApi, Task } from './messages.js';

export interface PoolLimits {
  threads: number;
  /** For one query, from when it is asked. */
  timeoutMs: number;
}

interface Job {
  task: Task;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

const MAX_WAITING = 2000;
/** Another thread costs memory, and is started only when a query has had to wait this long. */
const PATIENCE_MS = 20;

/**
 * Runs queries on threads, as SQLite blocks and cannot be interrupted. A slow query then holds up one thread and no
 * other request. Its caller is told at the time limit, and the thread is used again when it is done.
 */
export class QueryPool {
  /** Each thread, with what it is doing. */
  private readonly threads = new Map<Thread<QueryApi>, Job | undefined>();
  private readonly waiting = new Set<Job>();
  private growth?: NodeJS.Timeout;
  private handles = 0;

  constructor(private readonly limits: () => PoolLimits) {}

  get waitingCount(): number {
    return this.waiting.size;
  }

  /** Each thread opens the file when it first needs it, and keeps it open until `release`. */
  refer(file: string): IndexRef {
    return { handle: ++this.handles, file };
  }

  /** Settles when no thread has the file open. Queries that are waiting for it go first. */
  async release(index: IndexRef): Promise<void> {
    while ([...this.waiting].some(({ task }) => task.index.handle === index.handle)) await sleep(PATIENCE_MS);
    // A thread that has ended holds nothing.
    await Promise.allSettled([...this.threads.keys()].map((thread) => thread.call('release', [index])));
  }

  async run(task: Task, signal?: AbortSignal): Promise<Outcome> {
    signal?.throwIfAborted();
    if (this.waiting.size >= MAX_WAITING) {
      const message = 'Too many searches are waiting. Try again, raise [search] threads, or add replicas.';
      throw new TilewrightError('unavailable', 'search_busy', message, { retryAfterSecs: 1 });
    }
    let job!: Job;
    const outcome = new Promise<Outcome>((resolve, reject) => (job = { task, resolve, reject }));
    const { timeoutMs } = this.limits();
    // Opening waits for a thread to start, which is no fault of a query.
    const timer = task.kind === 'describe' ? undefined : setTimeout(() => job.reject(timedOut(timeoutMs)), timeoutMs);
    const abort = () => job.reject(signal!.reason);
    signal?.addEventListener('abort', abort);
    this.waiting.add(job);
    this.dispatch();
    try {
      return await outcome;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      this.waiting.delete(job);
    }
  }

  /** Threads end by themselves: to terminate one inside SQLite could end the process. */
  async close(): Promise<void> {
    clearTimeout(this.growth);
    for (const job of this.waiting)
      job.reject(new TilewrightError('unavailable', 'search_stopped', 'Search is stopping.'));
    this.waiting.clear();
    await Promise.all([...this.threads.keys()].map((thread) => thread.close()));
    this.threads.clear();
  }

  private dispatch(): void {
    if (this.threads.size === 0 && this.waiting.size > 0) this.addThread();
    for (const [thread, current] of this.threads) {
      const [job] = this.waiting;
      if (!job) break;
      if (current) continue;
      this.waiting.delete(job);
      void this.perform(thread, job);
    }
    if (this.waiting.size > 0) this.growIfStillWaiting();
  }

  private growIfStillWaiting(): void {
    if (this.growth || this.threads.size >= this.limits().threads) return;
    this.growth = setTimeout(() => {
      this.growth = undefined;
      const isQueryWaiting = [...this.waiting].some(({ task }) => task.kind !== 'describe');
      if (!isQueryWaiting) return;
      this.addThread();
      this.dispatch();
    }, PATIENCE_MS);
  }

  private async perform(thread: Thread<QueryApi>, job: Job): Promise<void> {
    this.threads.set(thread, job);
    try {
      job.resolve(await thread.call('perform', [job.task]));
    } catch (error) {
      job.reject(toTilewrightError(error));
    }
    if (thread.hasEnded) this.threads.delete(thread);
    else this.threads.set(thread, undefined);
    this.dispatch();
  }

  private addThread(): void {
    const thread = new Thread<QueryApi>(builtFile('libs/search/gazetteer/src/pool/query.worker.js'), {
      onCrash: (cause) => {
        this.threads.delete(thread);
        return new TilewrightError('internal', 'search_failed', `A search thread failed: ${messageOf(cause)}.`);
      },
    });
    this.threads.set(thread, undefined);
  }
}

function timedOut(timeoutMs: number): TilewrightError {
  const message = `The search took over ${timeoutMs} ms. Type more of the name, or raise [search] timeout_ms.`;
  return new TilewrightError('timeout', 'search_timeout', message);
}
