import os from 'node:os';
import { TilewrightError } from '#libs/core/errors';
import type { RunOptions } from './options.js';

const MB = 2 ** 20;

// Measured: what the process needs whatever its tasks hold.
const MAIN_THREAD_BYTES = 110 * MB;
const WORKER_BYTES = 140 * MB;

export const LEAST_MEMORY_BYTES = 256 * MB;

export interface Resources {
  threads: number;
  memoryBytes: number;
  /** What each thread has for the data of its task. */
  spareBytes: number;
  /** The most that a part of the input may be, unpacked. */
  partBytes: number;
  /** For each thread's new objects. With more, fewer of them live to be copied. V8 knows only sizes that double. */
  youngBytes: number;
  storeFolder: string;
  /** How much of its features a thread gathers before it writes them. */
  runBytes: number;
}

/** Three quarters of the container's limit, which leaves room for the page cache, or else half of the machine. */
export function defaultMemoryBytes(limitBytes = process.constrainedMemory(), machineBytes = os.totalmem()): number {
  const isLimited = limitBytes > 0 && limitBytes < machineBytes;
  return Math.max(LEAST_MEMORY_BYTES, Math.floor(isLimited ? limitBytes * 0.75 : machineBytes / 2));
}

export function resourcesFor({
  threads: asked,
  memoryBytes = defaultMemoryBytes(),
  storeFolder,
}: RunOptions): Resources {
  if (!(memoryBytes >= LEAST_MEMORY_BYTES)) {
    const message = `A build cannot run in ${Math.floor(memoryBytes / MB)} MB. Give it ${LEAST_MEMORY_BYTES / MB} MB or more.`;
    throw new TilewrightError('invalid', 'memory_too_small', message);
  }
  const affordable = Math.floor((memoryBytes - MAIN_THREAD_BYTES) / WORKER_BYTES);
  const threads = Math.max(1, Math.min(asked || os.availableParallelism(), affordable));
  const spareBytes = (memoryBytes - MAIN_THREAD_BYTES) / threads - WORKER_BYTES;
  const share = (divisor: number, least: number, most: number) =>
    Math.min(most * MB, Math.max(least * MB, spareBytes / divisor));
  return {
    threads,
    memoryBytes,
    spareBytes,
    partBytes: share(12, 1, 96),
    youngBytes: (spareBytes >= 384 * MB ? 192 : spareBytes >= 160 * MB ? 96 : 48) * MB,
    runBytes: share(12, 4, 32),
    storeFolder: storeFolder ?? os.tmpdir(),
  };
}
