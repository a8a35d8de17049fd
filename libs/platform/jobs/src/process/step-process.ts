import { fork, type ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';

export interface ProcessRecipe {
  program: string;
  memoryLimitMb: number;
  /** Of job. */
  kind: string;
}

const nameOf = ({ program, memoryLimitMb, kind }: ProcessRecipe) => JSON.stringify([program, memoryLimitMb, kind]);

let ready: { name: string; child: ChildProcess } | undefined;

/** It loads the code of its kind at once, and ends if its worker does before giving it a step. */
function start({ program, memoryLimitMb, kind }: ProcessRecipe): ChildProcess {
  return fork(program, [kind], {
    execArgv: [`--max-old-space-size=${memoryLimitMb}`],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc', 'pipe'],
    // A group of its own: Ctrl-C reaches only the worker, and killing the group ends what the step has started.
    detached: true,
  });
}

/** Whether the child keeps this process alive. */
function hold(child: ChildProcess, verb: 'ref' | 'unref'): void {
  for (const handle of [child, child.channel, ...(child.stdio as (Socket | null)[])]) handle?.[verb]();
}

/**
 * Starts the process for one step ahead of time, for a kind of job that takes hardly longer than that start. There is
 * one at most. With no recipe, it ends the one that there is.
 */
export function keepProcessReady(recipe?: ProcessRecipe): void {
  if (recipe && ready?.name === nameOf(recipe)) return;
  ready?.child.kill('SIGKILL');
  ready = recipe && { name: nameOf(recipe), child: start(recipe) };
  if (!ready) return;
  const { child } = ready;
  const forget = () => ready?.child === child && (ready = undefined);
  hold(child.once('exit', forget).once('error', forget), 'unref');
}

/** A process that waits for its step. */
export function takeProcess(recipe: ProcessRecipe): ChildProcess {
  if (ready?.name !== nameOf(recipe)) return start(recipe);
  const { child } = ready;
  ready = undefined;
  hold(child, 'ref');
  return child;
}
