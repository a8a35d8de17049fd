import type { Server } from 'node:http';
import type { Metric } from '#libs/core/telemetry';
import type { LeaseSource } from '#libs/platform/keys';
import type { BackendName } from '#libs/service/contracts';
import type { Port } from './ports.js';

/** What a gateway that is one of several workers has of the process that started them. See `libs/service/workers`. */
export interface Primary {
  /** Those that run in the primary. */
  readonly services: readonly BackendName[];
  /** Those that the primary listens on. */
  readonly ports: Port[];
  /** Counts the requests of keys over all workers. */
  readonly limits: LeaseSource;
  /** Gives `server` this worker's share of the port's connections. Returns a function that waits until all have closed. */
  accept(port: Port, server: Server): () => Promise<void>;
  /** Reloads every process. Gives whether any took a new config. */
  reload(force: boolean): Promise<boolean>;
  /** The metrics of all processes, added up. */
  metrics(): Promise<Metric[]>;
  inEveryWorker<Request, Result>(name: string, work: Work<Request, Result>): (request: Request) => Promise<Result[]>;
}

export type Work<Request, Result> = (request: Request) => Result | Promise<Result>;
