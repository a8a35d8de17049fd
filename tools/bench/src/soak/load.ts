// Two ways to send requests: as fast as they are answered, and at a rate that does not wait for answers.
import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const TIMEOUT_MS = 60_000;
const TICK_MS = 10;
/** A rate is not kept up beyond this, so a server that hangs cannot exhaust the machine's sockets. */
const MAX_IN_FLIGHT = 3000;

export interface Answer {
  /** `shed` is a 503 with Retry-After. `unsent` fell due while too many were in flight. */
  outcome: 'served' | 'shed' | 'failed' | 'unsent';
  /** From the start of the run. */
  sentAtMs: number;
  tookMs: number;
}

export const having = (answers: Answer[], ...outcomes: Answer['outcome'][]) =>
  answers.filter(({ outcome }) => outcomes.includes(outcome));

export function servedPerSec(answers: Answer[]): number {
  const lastMs = answers.reduce((last, { sentAtMs, tookMs }) => Math.max(last, sentAtMs + tookMs), 0);
  return having(answers, 'served').length / (lastMs / 1000);
}

function outcomeOf({ statusCode, headers }: http.IncomingMessage): Answer['outcome'] {
  if (statusCode === 200 || statusCode === 204) return 'served';
  return statusCode === 503 && headers['retry-after'] ? 'shed' : 'failed';
}

export class Load {
  private readonly agent = new http.Agent({ keepAlive: true, timeout: TIMEOUT_MS });

  constructor(private readonly url: string) {}

  /** Each client sends its next request when it has the answer to the last. */
  async flatOut(nextPath: () => string, clients: number, secs: number): Promise<Answer[]> {
    const startMs = performance.now();
    const answers: Answer[] = [];
    const client = async () => {
      while (performance.now() - startMs < secs * 1000) answers.push(await this.ask(nextPath(), startMs));
    };
    await Promise.all(Array.from({ length: clients }, client));
    return answers;
  }

  /** Returns when the last request is sent, so that another run can follow at once. */
  async atRate(nextPath: () => string, perSec: number, secs: number): Promise<Promise<Answer>[]> {
    const startMs = performance.now();
    const answers: Promise<Answer>[] = [];
    let inFlight = 0;
    for (let elapsedMs = 0; elapsedMs < secs * 1000; elapsedMs = performance.now() - startMs) {
      while (answers.length < (elapsedMs / 1000) * perSec) {
        if (inFlight >= MAX_IN_FLIGHT) {
          answers.push(Promise.resolve({ outcome: 'unsent', sentAtMs: elapsedMs, tookMs: 0 }));
          continue;
        }
        inFlight++;
        answers.push(this.ask(nextPath(), startMs).finally(() => inFlight--));
      }
      await sleep(TICK_MS);
    }
    return answers;
  }

  close(): void {
    this.agent.destroy();
  }

  private ask(path: string, startMs: number): Promise<Answer> {
    const sentMs = performance.now();
    return new Promise((resolve) => {
      const end = (outcome: Answer['outcome']) =>
        resolve({ outcome, sentAtMs: sentMs - startMs, tookMs: performance.now() - sentMs });
      const options = { agent: this.agent, headers: { 'accept-encoding': 'gzip' } };
      const request = http.get(this.url + path, options, (response) =>
        response.resume().on('close', () => end(response.complete ? outcomeOf(response) : 'failed')),
      );
      request.on('timeout', () => request.destroy()).on('error', () => end('failed'));
    });
  }
}
