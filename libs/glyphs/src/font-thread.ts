import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import pLimit from 'p-limit';
import { TilewrightError } from '#libs/errors';
import { builtFile } from '#libs/install';
import type { FaceRef, NamedFace } from './font-file.js';
import type { Glyph } from './glyph-pbf.js';

export type FontTask = FaceRef | { faces: FaceRef[]; start: number };
export type FontReply = { result: NamedFace[] | Glyph[] } | { failure: string };

/** The thread then ends, which gives its memory back. */
const IDLE_MS = 15_000;
const TASK_TIMEOUT_MS = 120_000;
const MAX_WAITING_RANGES = 512;

/** Reads font files and draws glyphs on a thread of its own, one task at a time, so that no other request waits. */
class FontThread {
  private readonly inTurn = pLimit(1);
  private worker?: Worker;
  private idleTimer?: NodeJS.Timeout;

  describe(file: FaceRef): Promise<NamedFace[]> {
    return this.inTurn(() => this.run<NamedFace[]>(file));
  }

  async draw(faces: FaceRef[], start: number): Promise<Glyph[]> {
    if (faces.length === 0) return [];
    if (this.inTurn.pendingCount >= MAX_WAITING_RANGES) {
      const message = 'Too many glyph ranges are waiting to be drawn. Try again shortly.';
      throw new TilewrightError('unavailable', 'glyphs_busy', message, { retryAfterSecs: 5 });
    }
    return this.inTurn(() => this.run<Glyph[]>({ faces, start }));
  }

  private async run<Result>(task: FontTask): Promise<Result> {
    clearTimeout(this.idleTimer);
    const worker = (this.worker ??= new Worker(builtFile('libs/glyphs/src/font.worker.js'), { execArgv: [] }));
    worker.ref();
    try {
      worker.postMessage(task);
      const [reply] = (await once(worker, 'message', { signal: AbortSignal.timeout(TASK_TIMEOUT_MS) })) as [FontReply];
      if ('failure' in reply) throw new Error(reply.failure);
      worker.unref();
      this.idleTimer = setTimeout(() => this.stop(), IDLE_MS).unref();
      return reply.result as Result;
    } catch (error) {
      // A damaged font may have left the WebAssembly heap in any state.
      this.stop();
      throw error;
    }
  }

  private stop(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }
}

/** One for the process. It never keeps the process alive while idle. */
export const fontThread = new FontThread();
