import { collectMetrics, isMetering, mergeMetrics, type Metric } from '#libs/core/telemetry';
import type { WorkerProcess } from './worker-process.js';

/** A worker that takes longer is in a scrape with its last answer. */
const ANSWER_WAIT_MS = 2000;
/** A worker that is killed takes with it what it has counted since it was last asked. */
const POLL_MS = 5000;

/** These gauges describe the server as a whole. Any other is an amount, of which each process has its part. */
const OF_PRIMARY = new Set(['sources']);

/** The sums over all processes. What a worker has counted stays in them when it ends, so that no counter goes back. */
export class WorkerMetrics {
  private readonly latest = new Map<WorkerProcess, Metric[]>();
  private ofEnded: Metric[] = [];

  keepPolling(): void {
    if (isMetering()) setInterval(() => void this.gather(), POLL_MS).unref();
  }

  add(worker: WorkerProcess): void {
    this.latest.set(worker, []);
  }

  update(worker: WorkerProcess, metrics: Metric[]): void {
    if (this.latest.has(worker)) this.latest.set(worker, metrics);
  }

  remove(worker: WorkerProcess): void {
    const counted = this.latest.get(worker)?.filter(({ kind }) => kind !== 'gauge') ?? [];
    this.ofEnded = mergeMetrics([this.ofEnded, counted]);
    this.latest.delete(worker);
  }

  async collect(): Promise<Metric[]> {
    const [own] = await Promise.all([collectMetrics(), this.gather()]);
    const parts = [...this.latest.values()].map((metrics) => metrics.filter(({ name }) => !OF_PRIMARY.has(name)));
    return mergeMetrics([own, this.ofEnded, ...parts]);
  }

  private async gather(): Promise<void> {
    const ask = async (worker: WorkerProcess) => {
      const signal = AbortSignal.timeout(ANSWER_WAIT_MS);
      this.update(worker, await worker.channel.ask('metrics', undefined, { signal }));
    };
    await Promise.allSettled([...this.latest.keys()].map(ask));
  }
}
