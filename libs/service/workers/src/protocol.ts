// What a primary and its workers ask of each other. Both are of one release, so none of it has a version.
import type { ErrorRecord } from '#libs/core/errors';
import type { Metric } from '#libs/core/telemetry';
import type { LoadedConfig } from '#libs/platform/config';
import type { LeaseSource } from '#libs/platform/keys';
import type { BackendName } from '#libs/service/contracts';
import type { Platform, Port } from '#libs/service/runtime';
import type { CallOptions } from './channel.js';
import type { ContractMethods } from './contract-calls.js';
import type { StreamMethods } from './streams.js';

/** A worker never reads the config file, which may have changed since the primary did. */
export type WorkerConfig = Pick<LoadedConfig, 'config' | 'hash' | 'warnings' | 'statedTelemetry'>;

export interface Assignment {
  mode: Platform['mode'];
  services: BackendName[];
  ports: Port[];
  /** That of the server's start, as some keys count only then. */
  loaded: WorkerConfig;
}

export interface Reload {
  reloadId: string;
  loaded: WorkerConfig;
}

export interface Errand {
  name: string;
  request: unknown;
}

export interface PrimaryMethods extends ContractMethods, LeaseSource {
  join(): Promise<Assignment>;
  started(): void;
  failed(error: ErrorRecord): void;
  /** The worker was sent a signal to stop. */
  leave(): void;
  event(message: string): void;
  reload(force: boolean): Promise<boolean>;
  metrics(): Promise<Metric[]>;
  askEveryWorker(errand: Errand): Promise<unknown[]>;
}

export interface WorkerMethods extends StreamMethods {
  takeConnection(isAdmin: boolean, options: CallOptions): void;
  ping(): void;
  setState(state: { isReady: boolean; isStopping: boolean }): void;
  prepareReload(reload: Reload): Promise<void>;
  /** Also for a worker that has not prepared it. */
  commitReload(reload: Reload & { loadedAtUnix: number }): Promise<void>;
  discardReload(reloadId: string): Promise<void>;
  event(message: string): void;
  metrics(): Promise<Metric[]>;
  perform(errand: Errand): unknown;
  /** Gives its last metrics once it has drained. */
  drain(): Promise<Metric[]>;
}
