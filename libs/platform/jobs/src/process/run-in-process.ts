// The worker's side of a step.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fromErrorRecord, TilewrightError } from '#libs/core/errors';
import { OVER_MEMORY_FD, type StepMessage, type StepOrder } from './messages.js';
import { takeProcess } from './step-process.js';

export interface StepListener {
  progress(phase: string, fraction: number): void;
  log(message: string): void;
  event(json: string): void;
  /** Settles when the step may publish its result. */
  commit(): Promise<void>;
}

export interface ProcessOptions {
  program: string;
  timeLimitSecs: number;
  /** Kills the process. Its reason is what the call rejects with. */
  signal: AbortSignal;
}

const MAX_TIMER_MS = 2 ** 31 - 1;

function overTime(timeLimitSecs: number): TilewrightError {
  const message = `The job was stopped at its time limit of ${timeLimitSecs} s. Raise [build] time_limit_secs, or give it less to do.`;
  return new TilewrightError('timeout', 'job_time_limit', message);
}

function overMemory(memoryLimitMb: number): TilewrightError {
  const message = `The job was stopped at its memory limit of ${memoryLimitMb} MB. Raise [build] memory_limit_mb, or give it less to do.`;
  return new TilewrightError('too-large', 'job_memory_limit', message);
}

function died({ signalCode, exitCode }: ChildProcess): TilewrightError {
  const message = `The job's process ended with ${signalCode ?? `status ${exitCode}`}. See the job's log, and check that the machine has the memory that [build] memory_limit_mb allows.`;
  return new TilewrightError('unavailable', 'job_process_died', message);
}

/** Our own libraries log JSON. Anything else, such as a profile's `print`, is taken as it is. */
function messageIn(line: string): string {
  try {
    const { msg } = JSON.parse(line) as { msg?: unknown };
    return typeof msg === 'string' ? msg : line;
  } catch {
    return line;
  }
}

function killGroup(child: ChildProcess): void {
  try {
    process.kill(-child.pid!, 'SIGKILL');
  } catch {
    child.kill('SIGKILL');
  }
}

/** Runs one step in a process of its own, and gives its result once that process is gone. */
export async function runInProcess(
  order: StepOrder,
  listener: StepListener,
  options: ProcessOptions,
): Promise<unknown> {
  const { program, timeLimitSecs, signal } = options;
  signal.throwIfAborted();
  const child = takeProcess({ program, memoryLimitMb: order.memoryLimitMb, kind: order.kind });

  let outcome: { result: unknown } | { error: unknown } | undefined;
  const stopWith = (error: unknown) => {
    outcome ??= { error };
    killGroup(child);
  };
  // A process that is gone cannot be told anything, and `close` reports that.
  const tell = (message: object) => child.send(message, () => undefined);

  child.on('message', (message: StepMessage) => {
    if (message.type === 'progress') listener.progress(message.phase, message.fraction);
    else if (message.type === 'log') listener.log(message.message);
    else if (message.type === 'event') listener.event(message.json);
    else if (message.type === 'commit') listener.commit().then(() => tell({ type: 'committed' }), stopWith);
    else if (message.type === 'result') outcome ??= { result: message.result };
    else outcome ??= { error: fromErrorRecord(message.error) };
  });
  for (const output of [child.stdout!, child.stderr!]) {
    createInterface(output).on('line', (line) => {
      if (line.includes('JavaScript heap out of memory')) stopWith(overMemory(order.memoryLimitMb));
      else if (line.trim()) listener.log(messageIn(line));
    });
  }
  (child.stdio[OVER_MEMORY_FD] as Readable).on('data', () => stopWith(overMemory(order.memoryLimitMb)));
  child.once('exit', () => killGroup(child));

  const abort = () => stopWith(signal.reason);
  const timer = setTimeout(() => stopWith(overTime(timeLimitSecs)), Math.min(timeLimitSecs * 1000, MAX_TIMER_MS));
  signal.addEventListener('abort', abort);
  tell(order);
  try {
    await once(child, 'close');
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', abort);
  }
  if (!outcome) throw died(child);
  if ('error' in outcome) throw outcome.error;
  return outcome.result;
}
