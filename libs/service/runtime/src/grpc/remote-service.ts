import {
  ControlServiceDefinition,
  isReadOnly,
  TILE_SOURCE,
  type BackendName,
  type Contract,
  type ControlService,
  type GetTileRequest,
} from '#libs/service/contracts';
import { hasCode, TilewrightError } from '#libs/core/errors';
import { counter, isTracing, traced } from '#libs/core/telemetry';
import type { LiveConfig } from '../live-config.js';
import { callOnce, callStream, callStreamed, type CallOptions } from './calls.js';
import { ReplicaSet } from './replica-set.js';
import type { Replica } from './replica.js';
import { clientSecurity } from './tls.js';
import { wireMethods, type WireMethod } from './wire.js';

type Attempt<T> = (replica: Replica) => Promise<T>;
type ClientMethod = (request: never, signal?: AbortSignal) => unknown;

const LOST = ['service_unreachable'];

const retries = counter('grpc_client_retries_total', 'Calls sent to another replica because theirs was lost or full');

/** Makes clients for a service in other processes. They spread calls over its replicas, and retry on a lost one. */
export class RemoteService {
  readonly isConfigured: boolean;
  private readonly replicas: ReplicaSet;

  constructor(
    private readonly name: BackendName,
    addresses: readonly string[],
    private readonly config: LiveConfig,
  ) {
    this.isConfigured = addresses.length > 0;
    this.replicas = new ReplicaSet(name, addresses, clientSecurity(config.current.services.tls));
  }

  client<Api>(contract: Contract<Api>): Api {
    const { untimed = [], streamed = [], tryAnotherOn = [] } = contract.options;
    const client: Record<string, ClientMethod> = {};
    for (const [key, method] of Object.entries(wireMethods(contract.definition))) {
      const isMutating = !isReadOnly(contract.definition.methods[key]!);
      const isTimed = !untimed.includes(key as keyof Api) && !method.requestStream;
      const optionsFor = (signal?: AbortSignal): CallOptions => ({
        signal,
        timeoutMs: isTimed ? this.timeoutMs : undefined,
        adminToken: isMutating ? this.config.current.auth.admin_token : undefined,
      });
      const retryOn = isMutating || method.requestStream ? [] : [...LOST, ...tryAnotherOn];
      const call = streamed.includes(key as keyof Api) ? callStreamed : callOnce;
      client[key] = method.responseStream
        ? (request, signal) => this.stream(method, retryOn, request, optionsFor(signal))
        : (request, signal) =>
            this.call(method, retryOn, (replica) => call(replica, method, request, optionsFor(signal)));
    }
    if (contract.token === TILE_SOURCE.token) {
      const { getTile } = wireMethods(TILE_SOURCE.definition);
      const retryOn = [...LOST, ...tryAnotherOn];
      client.getTile = (request: GetTileRequest, signal) =>
        this.call(getTile!, retryOn, (replica) => replica.tiles.read(request, this.timeoutMs, signal));
    }
    return client as Api;
  }

  async controls(): Promise<ControlService[]> {
    const methods = wireMethods(ControlServiceDefinition);
    const options = { timeoutMs: this.timeoutMs, adminToken: this.config.current.auth.admin_token };
    return (await this.replicas.all()).map(
      (replica) =>
        ({
          prepareReload: (request) => callOnce(replica, methods.prepareReload, request, options),
          finishReload: (request) => callOnce(replica, methods.finishReload, request, options),
        }) as ControlService,
    );
  }

  async untilReady(): Promise<void> {
    if (this.isConfigured) await this.replicas.untilReady();
  }

  close(): void {
    this.replicas.close();
  }

  private get timeoutMs(): number {
    return this.config.current.services.timeout_secs * 1000;
  }

  private call<T>({ path }: WireMethod, retryOn: string[], attempt: Attempt<T>): Promise<T> {
    if (!isTracing()) return this.onSomeReplica(retryOn, attempt);
    return traced(path.slice(1), { kind: 'CLIENT' }, () => this.onSomeReplica(retryOn, attempt));
  }

  /** A stream moves to another replica only before its first message. */
  private async *stream(
    method: WireMethod,
    retryOn: string[],
    request: unknown,
    options: CallOptions,
  ): AsyncIterable<unknown> {
    const { messages, first } = await this.call(method, retryOn, async (replica) => {
      const messages = callStream(replica, method, request, options);
      return { messages, first: await messages.next() };
    });
    try {
      if (!first.done) yield first.value;
      yield* messages;
    } finally {
      await messages.return(undefined);
    }
  }

  /** A failure with one of the codes in `retryOn` sends the call to a replica that has not had it. */
  private async onSomeReplica<T>(retryOn: string[], attempt: Attempt<T>): Promise<T> {
    const tried: Replica[] = [];
    let replica = this.replicas.pick() ?? (await this.firstReplica());
    for (;;) {
      const current = replica;
      current.inFlight++;
      try {
        return await attempt(current);
      } catch (error) {
        tried.push(current);
        const other = retryOn.some((code) => hasCode(error, code)) ? this.replicas.pick(tried) : undefined;
        if (!other) throw error;
        retries.add(1, { service: this.name });
        replica = other;
      } finally {
        current.inFlight--;
      }
    }
  }

  private async firstReplica(): Promise<Replica> {
    const key = `[services] ${this.name.replace('-', '_')}`;
    if (!this.isConfigured) {
      const message = `This deployment has no ${this.name} service. Start one, and set ${key} to its address.`;
      throw new TilewrightError('unavailable', 'service_not_configured', message);
    }
    await this.replicas.all();
    const replica = this.replicas.pick();
    if (replica) return replica;
    const message = `No replica of the ${this.name} service was found. Check that one is ready, and the name in ${key}.`;
    throw new TilewrightError('unavailable', 'service_unreachable', message, { retryAfterSecs: 1 });
  }
}
