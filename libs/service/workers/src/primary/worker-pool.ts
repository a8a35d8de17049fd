import { hasCode, TilewrightError } from '#libs/core/errors';
import { backoffMs } from '#libs/core/retry';
import { counter, gauge, log } from '#libs/core/telemetry';
import { CHANNEL_CLOSED } from '../channel.js';
import { WorkerProcess } from './worker-process.js';

const BACKOFF = { delayMs: 100, maxDelayMs: 10_000 };
/** After a worker has run for this long, the back-off starts anew. */
const STEADY_MS = 30_000;
const ANSWER_WAIT_MS = 30_000;

const replaced = counter('gateway_workers_replaced_total', 'Gateway workers that ended and were started again');

export interface PoolOwner {
  onSpawn(worker: WorkerProcess): void;
  /** Gives whether to start another in its place. */
  onEnd(worker: WorkerProcess, cause: string): boolean;
}

/** Keeps a number of workers running. */
export class WorkerPool {
  /** Those that run the gateway. The owner adds them. */
  readonly started = new Set<WorkerProcess>();
  private readonly all = new Set<WorkerProcess>();
  private isClosed = false;

  constructor(
    private readonly program: string,
    readonly size: number,
    private readonly owner: PoolOwner,
  ) {
    gauge('gateway_workers', 'Gateway workers that take requests', (report) => report(this.started.size));
  }

  start(): void {
    // As after a second Ctrl-C, which does not wait for a drain.
    process.on('exit', () => this.all.forEach((worker) => worker.kill()));
    for (let number = 1; number <= this.size; number++) void this.keepRunning(number);
  }

  /** The answers of the workers that have started, but for those that end first. */
  async askAll<T>(ask: (worker: WorkerProcess, signal: AbortSignal) => Promise<T>): Promise<T[]> {
    const answerOf = async (worker: WorkerProcess) => {
      const signal = AbortSignal.timeout(ANSWER_WAIT_MS);
      try {
        return [await ask(worker, signal)];
      } catch (error) {
        if (worker.channel.closed.aborted && hasCode(error, CHANNEL_CLOSED)) return [];
        if (!signal.aborted) throw error;
        const message = `The worker with the pid ${worker.pid} does not answer. Kill it, and it is replaced.`;
        throw new TilewrightError('timeout', 'service_timeout', message);
      }
    };
    return (await Promise.all([...this.started].map(answerOf))).flat(1);
  }

  /** No worker is replaced from now on. */
  stopReplacing(): void {
    this.isClosed = true;
  }

  async stop(): Promise<void> {
    this.stopReplacing();
    await Promise.all([...this.all].map((worker) => worker.stop()));
  }

  private async keepRunning(number: number, failures = 0): Promise<void> {
    if (this.isClosed) return;
    const startMs = performance.now();
    const worker = new WorkerProcess(this.program, number);
    this.all.add(worker);
    this.owner.onSpawn(worker);
    const cause = await worker.ended;
    this.all.delete(worker);
    this.started.delete(worker);
    if (!this.owner.onEnd(worker, cause) || this.isClosed) return;
    const inRow = performance.now() - startMs < STEADY_MS ? failures + 1 : 1;
    const waitMs = backoffMs(inRow, BACKOFF);
    log.error({ worker_pid: worker.pid }, `Worker ${number} ended with ${cause}. Starting it again in ${waitMs} ms.`);
    replaced.add(1);
    setTimeout(() => void this.keepRunning(number, inRow), waitMs);
  }
}
