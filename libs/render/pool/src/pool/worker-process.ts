import { fork, type ChildProcess } from 'node:child_process';
import fs from 'node:fs/promises';
import { fromErrorRecord, messageOf, toErrorRecord, type TilewrightError } from '#libs/core/errors';
import { builtFile } from '#libs/core/files';
import { log } from '#libs/core/telemetry';
import type { EngineSpec } from '../engines/load.js';
import type { OpenStyle, RenderedImage, RenderJob } from '../job.js';
import type { FromWorker, ToWorker } from '../worker/messages.js';
import { engineUnavailable, timedOut, workerCrashed, workerSwollen } from './failures.js';
import { relayLog } from './worker-log.js';

export interface RenderLimits {
  timeoutMs: number;
  /** What a worker may hold between renders. */
  memoryBytes: number;
}

const WORKER_FILE = builtFile('libs/render/pool/src/worker/render.child.js');
const START_TIMEOUT_MS = 60_000;
const MEMORY_CHECK_MS = 500;

/** Engines, overlays and encoders each hold copies of the picture. */
const WORKING_BYTES_PER_PIXEL = 48;

const V8_FLAGS = [
  // Left alone, V8 lets the heap grow to four times what is live before it collects.
  '--heap-growing-percent=100',
  // There is a worker for each core, so the collector's own threads would only take from the others.
  '--single-threaded-gc',
  // Few of a picture's objects outlive it. V8 would forget their shapes, and compile the hot loops again and again.
  '--retain-maps-for-n-gc=1000',
];

/** A worker that is drawing does not hear its pool go. */
const children = new Set<ChildProcess>();
process.on('exit', () => children.forEach((child) => child.kill('SIGKILL')));

function startChild(engine: EngineSpec): ChildProcess {
  return fork(WORKER_FILE, [JSON.stringify(engine)], {
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    execArgv: V8_FLAGS,
    // glibc gives each thread an arena of its own, and returns little of them.
    env: { MALLOC_ARENA_MAX: '2', ...process.env, TILEWRIGHT_LOG: log.level },
  });
}

/** 0 where the system has no /proc. */
async function residentBytesOf(pid: number | undefined): Promise<number> {
  const status = await fs.readFile(`/proc/${pid}/status`, 'utf8').catch(() => '');
  return Number(/^VmRSS:\s*(\d+) kB/m.exec(status)?.[1] ?? 0) * 1024;
}

/** One child process, as its pool sees it. */
export class WorkerProcess {
  state: 'starting' | 'idle' | 'busy' | 'ended' = 'starting';
  /** As of its last render. */
  residentBytes = 0;
  /** Rejects if the engine cannot be loaded. */
  readonly started: Promise<void>;
  private readonly child: ChildProcess;
  private revisions = new Map<string, string>();
  private awaited?: { resolve(message: FromWorker): void; reject(error: TilewrightError): void };
  private style?: OpenStyle;

  constructor(
    private readonly engine: EngineSpec,
    private readonly onEnd: (reason: TilewrightError) => void,
  ) {
    this.child = startChild(engine);
    children.add(this.child);
    if (this.child.stderr) relayLog(this.child.stderr);
    this.child.on('message', (message: FromWorker) => {
      if (message.type === 'load') void this.answer(message);
      else this.awaited?.resolve(message);
    });
    this.child.on('error', (error) => this.end(workerCrashed(error.message)));
    this.child.on('exit', (code, signal) => this.end(workerCrashed(signal ?? `exit code ${code}`)));
    this.started = this.start();
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  holds({ name, revision }: OpenStyle): boolean {
    return this.revisions.get(name) === revision;
  }

  /** A render that breaks a limit ends the worker. */
  async render(style: OpenStyle, job: RenderJob, limits: RenderLimits): Promise<RenderedImage> {
    const { name, revision, document, maxAgeMs } = style;
    const snapshot = this.holds(style) ? undefined : { name, revision, document, maxAgeMs };
    this.state = 'busy';
    this.style = style;
    const watch = this.watchMemory(job, limits);
    try {
      this.send({ type: 'render', job, styleName: name, style: snapshot });
      const { outcome, residentBytes, revisions } = await this.next('rendered', limits.timeoutMs);
      this.residentBytes = residentBytes;
      this.revisions = revisions;
      if (outcome.error) throw fromErrorRecord(outcome.error);
      return outcome.image;
    } finally {
      clearInterval(watch);
      if (this.state === 'busy') this.state = 'idle';
    }
  }

  /** A render in flight fails with `reason`. */
  end(reason: TilewrightError): void {
    if (this.state === 'ended') return;
    this.state = 'ended';
    this.child.kill('SIGKILL');
    children.delete(this.child);
    this.awaited?.reject(reason);
    this.onEnd(reason);
  }

  private async start(): Promise<void> {
    const { error } = await this.next('started', START_TIMEOUT_MS).catch((cause: unknown) => ({
      error: `its process did not start (${this.child.signalCode ?? this.child.exitCode ?? messageOf(cause)})`,
    }));
    if (error === undefined && this.state === 'starting') this.state = 'idle';
    else throw engineUnavailable(this.engine.name, error ?? 'its process ended');
  }

  private async next<Type extends FromWorker['type']>(_type: Type, timeoutMs: number) {
    const timer = setTimeout(() => this.end(timedOut(timeoutMs)), timeoutMs);
    try {
      const message = await new Promise<FromWorker>((resolve, reject) => (this.awaited = { resolve, reject }));
      return message as Extract<FromWorker, { type: Type }>;
    } finally {
      clearTimeout(timer);
      this.awaited = undefined;
    }
  }

  /** From outside, because a worker that is swelling may never look up from its work. */
  private watchMemory({ view }: RenderJob, { memoryBytes }: RenderLimits): NodeJS.Timeout {
    const pixels = view.width * view.height * view.pixelRatio ** 2;
    const mostBytes = 2 * memoryBytes + pixels * WORKING_BYTES_PER_PIXEL;
    const check = async () => (await residentBytesOf(this.pid)) > mostBytes && this.end(workerSwollen());
    return setInterval(() => void check(), MEMORY_CHECK_MS);
  }

  private async answer({ loadId, styleName, url }: Extract<FromWorker, { type: 'load' }>): Promise<void> {
    try {
      if (this.style?.name !== styleName) throw new Error(`the render of "${styleName}" is over`);
      this.send({ type: 'loaded', loadId, resource: await this.style.load(url) });
    } catch (error) {
      this.send({ type: 'loaded', loadId, error: toErrorRecord(error) });
    }
  }

  /** A failure to send means that the child has gone, and `exit` follows. */
  private send(message: ToWorker): void {
    this.child.send(message, () => undefined);
  }
}
