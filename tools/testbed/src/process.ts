import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const STOP_GRACE_MS = 20_000;
const POLL_MS = 40;
const running = new Set<Running>();

/** What gateways have said of answers that their routes do not declare. Any of it fails the test file. */
export const contractFaults = new Set<string>();

export async function stopAllProcesses(): Promise<void> {
  await Promise.all([...running].map((program) => program.stop()));
}

process.on('exit', () => running.forEach(({ child, stopSignal }) => child.kill(stopSignal)));

/** A child process whose output is kept. It is stopped when the test file or the process ends. */
export class Running {
  readonly child: ChildProcess;
  /** The exit status, or null after a signal. */
  readonly exited: Promise<number | null>;
  readonly stopSignal: NodeJS.Signals = 'SIGTERM';
  stdout = '';
  stderr = '';

  constructor(command: string, args: string[], options: SpawnOptions = {}) {
    this.child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
    this.child.stdout?.setEncoding('utf8').on('data', (text: string) => (this.stdout += text));
    this.child.stderr?.setEncoding('utf8').on('data', (text: string) => (this.stderr += text));
    this.child.on('error', (error) => (this.stderr += error.message));
    running.add(this);
    this.exited = new Promise<number | null>((resolve) => this.child.on('close', resolve)).finally(() => {
      running.delete(this);
      for (const fault of this.stderr.match(/The answer to .* breaks the HTTP contract.*/g) ?? [])
        contractFaults.add(fault);
    });
  }

  /** Polls until `isReady`, and fails with the program's output if it ends first or takes too long. */
  async until(isReady: () => unknown, timeoutMs = 90_000): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    while (!(await isReady())) {
      if (!running.has(this) || Date.now() > deadline) {
        throw new Error(`${this.child.spawnargs.join(' ')} did not get ready:\n${this.stdout}${this.stderr}`);
      }
      await sleep(POLL_MS);
    }
  }

  async stop(signal = this.stopSignal): Promise<number | null> {
    this.child.kill('SIGCONT');
    this.child.kill(signal);
    const timer = setTimeout(() => this.child.kill('SIGKILL'), STOP_GRACE_MS);
    return this.exited.finally(() => clearTimeout(timer));
  }
}

export interface Outcome {
  status: number | null;
  stdout: string;
  stderr: string;
}

export async function runToEnd(command: string, args: string[], options?: SpawnOptions): Promise<Outcome> {
  const program = new Running(command, args, options);
  return { status: await program.exited, stdout: program.stdout, stderr: program.stderr };
}

/** Below the range that the kernel hands to outgoing connections, so none can take the port before its server does. */
const PORTS = { first: 10_000, count: 20_000 };
const givenPorts = new Set<number>();

export async function freePort(): Promise<number> {
  for (;;) {
    const port = PORTS.first + Math.floor(Math.random() * PORTS.count);
    if (givenPorts.has(port)) continue;
    givenPorts.add(port);
    const isFree = await new Promise<boolean>((resolve) => {
      const server = net.createServer().once('error', () => resolve(false));
      server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
    });
    if (isFree) return port;
  }
}

export function isListening(port: number, host = '127.0.0.1'): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = net.connect(port, host, () => resolve(!!socket.destroy()));
    socket.once('error', () => resolve(false));
  });
}
