import { AsyncResource } from 'node:async_hooks';
import { hasCode, toTilewrightError, type TilewrightError } from '#libs/core/errors';
import { counter, log } from '#libs/core/telemetry';
import type { EngineSpec } from '../engines/load.js';
import type { OpenStyle, RenderedImage, RenderJob } from '../job.js';
import { poolClosed, queueFull, timedOut, waitTooLong, workerSwollen } from './failures.js';
import { Neighbours, spotOf, type Waiting } from './neighbours.js';
import { Pace } from './pace.js';
import { WorkerProcess, type RenderLimits } from './worker-process.js';

export interface PoolSettings extends RenderLimits {
  /** Most workers. They start when there is work for them. */
  size: number;
  /** Most renders that may wait beyond those that `size` workers can take. */
  queueSize: number;
  /** A render that can expect to wait longer than this for a worker is refused. Without it, only `queueSize` counts. */
  maxWaitMs?: number;
  /** A worker that has had nothing to do for this long stops. Without it, workers stay and lost ones are replaced. */
  idleMs?: number;
}

interface QueuedRender extends Waiting {
  style: OpenStyle;
  job: RenderJob;
  queuedAtMs: number;
  /** Whether a worker has died with it. That may be chance, once. */
  hasCrashed: boolean;
  /** Whether its caller has stopped waiting. */
  isAbandoned: boolean;
  resolve(image: RenderedImage): void;
  reject(error: unknown): void;
}

/** A render that was let in is shed once its wait looks this much longer than the limit, so that noise sheds none. */
const OVERRUN = 1.5;

const replaced = counter('render_workers_replaced_total', 'Render workers that crashed, hung or swelled, by reason');

/** Renders in child processes, one job in each at a time, so that a worker's death costs no other job. */
export class RenderPool {
  /** The one that last finished a job comes first, as its caches are the warmest. */
  private workers: WorkerProcess[] = [];
  private readonly queue: QueuedRender[] = [];
  private readonly idleTimers = new Map<WorkerProcess, NodeJS.Timeout>();
  private readonly pace = new Pace();
  private readonly neighbours = new Neighbours<WorkerProcess>();
  private isClosing = false;

  constructor(
    private readonly engine: EngineSpec,
    private settings: PoolSettings,
  ) {}

  /** Renders that no worker has yet. */
  get queueDepth(): number {
    return this.queue.length;
  }

  get workerStats(): Pick<WorkerProcess, 'pid' | 'state' | 'residentBytes'>[] {
    return this.workers.map(({ pid, state, residentBytes }) => ({ pid, state, residentBytes }));
  }

  /** Throws what `render` would if the queue is too long, for a caller that has something to prepare first. */
  checkRoom(): void {
    if (this.isClosing) throw poolClosed();
    if (this.queue.length + this.count('busy') >= this.settings.size + this.settings.queueSize) throw queueFull();
    const waitMs = this.expectedWaitMs(this.queue.length);
    if (waitMs > (this.settings.maxWaitMs ?? Infinity)) throw waitTooLong(waitMs, { hasWaited: false });
  }

  /** The time limit includes the wait. A job whose `signal` aborts leaves the queue; if it has begun, it runs out. */
  async render(style: OpenStyle, job: RenderJob, signal?: AbortSignal): Promise<RenderedImage> {
    signal?.throwIfAborted();
    this.checkRoom();
    // What a worker loads belongs to the caller's trace.
    const load = AsyncResource.bind((url: string) => style.load(url));
    let queued!: QueuedRender;
    const image = new Promise<RenderedImage>((resolve, reject) => {
      queued = {
        style: { ...style, load },
        job,
        spot: spotOf(style.name, job.view),
        queuedAtMs: performance.now(),
        resolve,
        reject,
        hasCrashed: false,
        isAbandoned: false,
      };
    });
    const { timeoutMs, maxWaitMs } = this.settings;
    const waitTimer = maxWaitMs && setTimeout(() => this.shed(queued), maxWaitMs * OVERRUN);
    const timer = setTimeout(() => this.abandon(queued, timedOut(timeoutMs)), timeoutMs);
    const leave = () => this.abandon(queued, toTilewrightError(signal?.reason));
    signal?.addEventListener('abort', leave);
    this.queue.push(queued);
    this.dispatch();
    try {
      return await image;
    } finally {
      clearTimeout(timer);
      clearTimeout(waitTimer);
      signal?.removeEventListener('abort', leave);
    }
  }

  reconfigure(settings: PoolSettings): void {
    this.settings = settings;
    this.dispatch();
  }

  /** Takes no new jobs, and stops each worker once there is nothing left for it. */
  drain(): void {
    this.isClosing = true;
    this.dispatch();
  }

  /** Stops at once. Jobs in flight fail. */
  close(): void {
    this.isClosing = true;
    for (const queued of this.queue.splice(0)) queued.reject(poolClosed());
    for (const worker of this.workers) this.stop(worker);
  }

  private count(state: WorkerProcess['state']): number {
    return this.workers.filter((worker) => worker.state === state).length;
  }

  /** How many renders must end before the one at this place in the queue has a worker. */
  private turnsBefore(place: number): number {
    return Math.max(0, place + 1 + this.count('busy') - this.settings.size);
  }

  private expectedWaitMs(place: number): number {
    return this.turnsBefore(place) * this.pace.intervalMs(this.settings.size);
  }

  private shed(queued: QueuedRender): void {
    const place = this.queue.indexOf(queued);
    if (place < 0 || this.turnsBefore(place) === 0) return;
    this.abandon(queued, waitTooLong(this.expectedWaitMs(place), { hasWaited: true }));
  }

  /** Renders were let in at a pace that was unknown then, or that has since fallen. */
  private shedOverdue(): void {
    const limitMs = (this.settings.maxWaitMs ?? Infinity) * OVERRUN;
    for (let place = this.queue.length - 1; place >= 0; place--) {
      const queued = this.queue[place]!;
      if (performance.now() - queued.queuedAtMs + this.expectedWaitMs(place) > limitMs) this.shed(queued);
    }
  }

  private abandon(queued: QueuedRender, reason: TilewrightError): void {
    const place = this.queue.indexOf(queued);
    if (place >= 0) this.queue.splice(place, 1);
    queued.isAbandoned = true;
    queued.reject(reason);
  }

  /** Hands out what is waiting, then starts or stops workers to suit what is left. */
  private dispatch(): void {
    const { size } = this.settings;
    const idleWorkers = () => this.workers.filter(({ state }) => state === 'idle');
    while (this.queue[0] && this.count('busy') < size) {
      const { style } = this.queue[0];
      const idle = idleWorkers().sort((a, b) => Number(b.holds(style)) - Number(a.holds(style)));
      if (idle.length === 0) break;
      const busy = this.workers.filter(({ state }) => state === 'busy');
      const { job, worker } = this.neighbours.take(this.queue, idle, busy);
      void this.run(worker, job);
    }
    for (const worker of idleWorkers()) if (this.isClosing || this.workers.length > size) this.stop(worker);
    while (this.workers.length < size && this.count('starting') < this.queue.length) void this.startWorker();
  }

  private async startWorker(): Promise<void> {
    const worker: WorkerProcess = new WorkerProcess(this.engine, (reason) => this.onLost(worker, reason));
    this.workers.push(worker);
    try {
      await worker.started;
      this.stopWhenIdle(worker);
    } catch (error) {
      this.stop(worker);
      // Each failed start costs one job, so an engine that never loads is not started without end.
      this.queue.shift()?.reject(error);
    }
    this.dispatch();
  }

  private async run(worker: WorkerProcess, queued: QueuedRender): Promise<void> {
    clearTimeout(this.idleTimers.get(worker));
    const endTiming = this.pace.begin({ isWarm: worker.holds(queued.style) });
    try {
      queued.resolve(await worker.render(queued.style, queued.job, this.settings));
    } catch (error) {
      const mayTryAgain = hasCode(error, 'render_worker_crashed') && !queued.hasCrashed && !queued.isAbandoned;
      if (mayTryAgain) this.queue.unshift(Object.assign(queued, { hasCrashed: true }));
      else queued.reject(error);
    }
    endTiming();
    if (worker.residentBytes > this.settings.memoryBytes) worker.end(workerSwollen());
    if (worker.state !== 'ended') {
      this.workers = [worker, ...this.workers.filter((other) => other !== worker)];
      this.stopWhenIdle(worker);
    }
    this.dispatch();
    this.shedOverdue();
  }

  private stopWhenIdle(worker: WorkerProcess): void {
    const { idleMs } = this.settings;
    if (idleMs !== undefined) this.idleTimers.set(worker, setTimeout(() => this.stop(worker), idleMs).unref());
  }

  private stop(worker: WorkerProcess): void {
    this.forget(worker);
    worker.end(poolClosed());
  }

  private forget(worker: WorkerProcess): void {
    clearTimeout(this.idleTimers.get(worker));
    this.idleTimers.delete(worker);
    this.workers = this.workers.filter((other) => other !== worker);
  }

  private onLost(worker: WorkerProcess, { code, message }: TilewrightError): void {
    if (!this.workers.includes(worker)) return;
    this.forget(worker);
    replaced.add(1, { reason: code });
    log.warn({ worker: worker.pid, code }, `A render worker is replaced. ${message}`);
    // Only one that has drawn something, or a worker that dies as it starts would be replaced without end.
    const staysWarm = this.settings.idleMs === undefined && !this.isClosing && worker.residentBytes > 0;
    if (staysWarm && this.workers.length < this.settings.size) void this.startWorker();
  }
}
