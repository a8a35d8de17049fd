import { fork, type ChildProcess } from 'node:child_process';
import { Channel } from '../channel.js';
import type { PrimaryMethods, WorkerMethods } from '../protocol.js';
import type { Connection, Taker } from './shared-ports.js';

const HANDOVER_CHECK_MS = 1000;
/** For a worker that has drained to push its telemetry. */
const EXIT_WAIT_MS = 4000;

/** Processes that push metrics under one `service.instance.id` would overwrite each other's. By default it is random. */
function environmentOf(number: number): NodeJS.ProcessEnv {
  const attributes = process.env.OTEL_RESOURCE_ATTRIBUTES;
  const numbered = attributes?.replace(/((?:^|,)\s*service\.instance\.id\s*=\s*[^,]*[^,\s])/g, `$1-worker-${number}`);
  return { ...process.env, OTEL_RESOURCE_ATTRIBUTES: numbered };
}

/** One worker, from its start to its end. */
export class WorkerProcess implements Taker {
  readonly channel: Channel<PrimaryMethods, WorkerMethods>;
  /** With its signal or status, in words. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;

  /** `number` is from 1, and passes to the worker that replaces this one. */
  constructor(program: string, number: number) {
    const child = fork(program, [`worker-${number}`], { serialization: 'advanced', env: environmentOf(number) });
    this.child = child;
    this.channel = new Channel(child);
    this.ended = new Promise((resolve) => {
      child.on('exit', (status, signal) => resolve(signal ?? `status ${status}`));
      child.on('error', (error) => child.pid === undefined && resolve(error.message));
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  get hasEnded(): boolean {
    return this.child.exitCode !== null || this.child.signalCode !== null;
  }

  take({ socket, isAdmin }: Connection): Promise<void> {
    const { channel } = this;
    let timer: NodeJS.Timeout;
    return new Promise<void>((resolve, reject) => {
      channel.ask('takeConnection', isAdmin, { socket }).then(resolve, reject);
      // Node drops the message if the worker can open no more files. It has then answered a later one, but not this.
      timer = setTimeout(() => void channel.ask('ping', undefined).then(resolve, reject), HANDOVER_CHECK_MS);
    }).finally(() => clearTimeout(timer));
  }

  /** A worker stops when its pipe closes. */
  async stop(): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    const timer = setTimeout(() => this.kill(), EXIT_WAIT_MS);
    await this.ended;
    clearTimeout(timer);
  }

  kill(): void {
    this.child.kill('SIGKILL');
  }
}
