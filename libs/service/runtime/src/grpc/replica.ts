import { Client, status, type ServiceError } from '@grpc/grpc-js';
import { service as healthService } from 'grpc-health-check';
import { ReadStreamServiceDefinition, TileStreamServiceDefinition } from '#libs/service/contracts';
import type { BackendName, GetTileRequest, GetTileResponse, MethodRequest } from '#libs/service/contracts';
import { messageOf, TilewrightError, toTilewrightError } from '#libs/core/errors';
import { parseAddress } from '../address.js';
import { StreamClient } from './stream-client.js';
import type { ClientSecurity } from './tls.js';
import { CHANNEL_OPTIONS, failureOf, wireMethods } from './wire.js';

const HEALTH_TIMEOUT_MS = 2000;

const READ_TILES = wireMethods(TileStreamServiceDefinition).readTiles;
const READ = wireMethods(ReadStreamServiceDefinition).read;

const CLIENT_OPTIONS = {
  ...CHANNEL_OPTIONS,
  'grpc.enable_http_proxy': 0,
  'grpc.enable_retries': 0,
  'grpc.use_local_subchannel_pool': 1,
  'grpc.initial_reconnect_backoff_ms': 50,
  'grpc.max_reconnect_backoff_ms': 500,
  // A machine that vanishes closes no connection. Pings find out, and the calls on it go to another replica.
  'grpc.keepalive_time_ms': 5000,
  'grpc.keepalive_timeout_ms': 10_000,
};

function isServiceError(error: unknown): error is ServiceError {
  return error instanceof Error && 'metadata' in error && 'details' in error;
}

/** The connection to one process of a service. */
export class Replica {
  readonly channel: Client;
  readonly tiles = new StreamClient<GetTileRequest, GetTileResponse>(this, READ_TILES);
  readonly reads = new StreamClient<MethodRequest, Uint8Array>(this, READ);
  state: 'ready' | 'unknown' | 'down' = 'unknown';
  inFlight = 0;

  /** `authority` is the configured `host:port`, by which a mesh routes a call to the pod at `address`. */
  constructor(
    private readonly service: BackendName,
    readonly address: string,
    authority: string,
    { credentials, serverName = parseAddress(authority).host }: ClientSecurity,
  ) {
    const names = { 'grpc.default_authority': authority, 'grpc.ssl_target_name_override': serverName };
    this.channel = new Client(address, credentials, { ...CLIENT_OPTIONS, ...names });
  }

  checkHealth(): Promise<void> {
    const { path, requestSerialize, responseDeserialize } = healthService.Check!;
    const options = { deadline: Date.now() + HEALTH_TIMEOUT_MS };
    return new Promise((resolve) => {
      this.channel.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        { service: '' },
        options,
        (_, answer) => {
          this.state = (answer as { status?: string } | undefined)?.status === 'SERVING' ? 'ready' : 'down';
          resolve();
        },
      );
    });
  }

  /** Turns what a call threw into a typed error. One that failed on the way is `service_unreachable`. */
  explain(error: unknown, signal?: AbortSignal): TilewrightError {
    if (signal?.aborted) return toTilewrightError(signal.reason);
    if (error instanceof TilewrightError) return error;
    if (isServiceError(error)) {
      const failure = failureOf(error);
      if (failure) return failure;
      if (error.code === status.DEADLINE_EXCEEDED) return this.timedOut();
      if (error.code === status.RESOURCE_EXHAUSTED || error.code === status.UNIMPLEMENTED) {
        return new TilewrightError(
          'internal',
          'call_refused',
          `The ${this.service} service refused a call: ${error.details}`,
        );
      }
    }
    this.state = 'down';
    const message = `The ${this.service} service cannot be reached. Check that it runs, and try again.`;
    const cause = new Error(`${this.address}: ${messageOf(error)}`);
    return new TilewrightError('unavailable', 'service_unreachable', message, { cause, retryAfterSecs: 1 });
  }

  timedOut(): TilewrightError {
    const message = `The ${this.service} service did not answer in time. Check its load, or raise [services] timeout_secs.`;
    return new TilewrightError('timeout', 'service_timeout', message);
  }

  /** Calls in flight go on to their end. */
  close(): void {
    this.tiles.close();
    this.reads.close();
    this.channel.close();
  }
}
