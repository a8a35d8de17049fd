import pLimit from 'p-limit';
import { hasCode, messageOf, TilewrightError } from '#libs/core/errors';
import { builtFile } from '#libs/core/files';
import { Thread } from '#libs/core/workers';
import type { RunOptions } from '../options.js';

/** An object on another thread. */
export type Remote<Api> = {
  [Method in keyof Api]: Api[Method] extends (...args: infer Args) => infer Result
    ? (...args: Args) => Promise<Awaited<Result>>
    : never;
};

export interface PoolOptions extends Pick<RunOptions, 'signal' | 'onLog'> {
  /** From the workspace's root. */
  file: string;
  threads: number;
  /** No one thread may take more. V8 also collects garbage sooner under a low limit. */
  heapBytes: number;
  /** By default V8's. */
  youngBytes?: number;
  workerData: unknown;
}

export function cancelled(): TilewrightError {
  return new TilewrightError('cancelled', 'cancelled', 'The build was cancelled. Any earlier output is as it was.');
}

function crashed(cause: unknown): TilewrightError {
  if (hasCode(cause, 'ERR_WORKER_OUT_OF_MEMORY')) {
    const message = 'A thread of the build ran out of memory. Give it more with --memory, or use fewer --threads.';
    return new TilewrightError('too-large', 'build_out_of_memory', message, { cause });
  }
  return new TilewrightError('internal', 'build_crashed', `A thread of the build stopped: ${messageOf(cause)}`, {
    cause,
  });
}

/** Worker threads that each `serve` an `Api`. The first failure, or an abort, fails every call. */
export class Pool<Api> {
  readonly threads: Remote<Api>[];

  private readonly workers: Thread<Record<string, (...args: unknown[]) => unknown>, string>[] = [];
  private readonly cancel = () => this.fail(cancelled());

  constructor(private readonly options: PoolOptions) {
    this.threads = Array.from({ length: options.threads }, () => this.start());
    options.signal?.addEventListener('abort', this.cancel);
    if (options.signal?.aborted) this.cancel();
  }

  get first(): Remote<Api> {
    return this.threads[0]!;
  }

  /** Starts more threads, up to this many. */
  growTo(threads: number): void {
    while (this.threads.length < threads) this.threads.push(this.start());
  }

  /** Gives each task, in their order, to the next thread that is free. Once one has failed, all that follow fail too. */
  each<Task, Result>(
    tasks: readonly Task[],
    run: (thread: Remote<Api>, task: Task) => Promise<Result>,
  ): Promise<Result>[] {
    const free = this.threads.toReversed();
    const limit = pLimit(free.length);
    let failure: { error: unknown } | undefined;
    return tasks.map((task) => {
      const result = limit(async () => {
        if (failure) throw failure.error;
        const thread = free.pop()!;
        try {
          return await run(thread, task);
        } catch (error) {
          throw (failure ??= { error }).error;
        } finally {
          free.push(thread);
        }
      });
      // The caller may still be waiting for an earlier one.
      result.catch(() => {});
      return result;
    });
  }

  async close(): Promise<void> {
    this.options.signal?.removeEventListener('abort', this.cancel);
    this.fail(cancelled());
    await Promise.all(this.workers.map((worker) => worker.terminate()));
  }

  private start(): Remote<Api> {
    const { file, workerData, heapBytes, youngBytes, onLog } = this.options;
    const worker: (typeof this.workers)[number] = new Thread(builtFile(file), {
      worker: {
        workerData,
        resourceLimits: {
          maxOldGenerationSizeMb: heapBytes / 2 ** 20,
          maxYoungGenerationSizeMb: youngBytes && youngBytes / 2 ** 20,
        },
      },
      onNotice: onLog,
      onCrash: (cause) => this.fail(crashed(cause)),
    });
    this.workers.push(worker);
    const get =
      (_: object, method: string) =>
      (...args: unknown[]) =>
        worker.call(method, args).catch((error: Error) => Promise.reject(this.fail(error)));
    return new Proxy({}, { get }) as Remote<Api>;
  }

  /** A thread keeps the first reason that it was given. */
  private fail(error: Error): Error {
    for (const worker of this.workers) worker.fail(error);
    return error;
  }
}
