import type { MessageCodec } from './codec.js';

/** The services that the gateway calls. */
export const BACKEND_NAMES = ['tile-source', 'style', 'renderer', 'search', 'build'] as const;
export const SERVICE_NAMES = ['gateway', ...BACKEND_NAMES] as const;

export type BackendName = (typeof BACKEND_NAMES)[number];
export type ServiceName = (typeof SERVICE_NAMES)[number];

export interface MethodDefinition {
  name: string;
  requestType: MessageCodec;
  requestStream: boolean;
  responseType: MessageCodec;
  responseStream: boolean;
  options: { idempotencyLevel?: string };
}

/**
 * Only a call that its proto marks `NO_SIDE_EFFECTS` is open to all and may be sent again to another replica. Any other
 * needs the admin token, and is sent once.
 */
export function isReadOnly(method: MethodDefinition): boolean {
  return method.options.idempotencyLevel === 'NO_SIDE_EFFECTS';
}

/** Whether `ReadStreamService` can carry it. */
export function isStreamable(method: MethodDefinition): boolean {
  return isReadOnly(method) && !method.requestStream && !method.responseStream;
}

/** The shape of a generated `…ServiceDefinition`. */
export interface ProtoDefinition {
  fullName: string;
  methods: Record<string, MethodDefinition>;
}

export interface ContractOptions<Api> {
  /** Calls that `[services] timeout_secs` does not limit, as the service or the caller's signal does. Nor are streams. */
  untimed?: (keyof Api)[];
  /** Frequent calls, which share one stream to each replica. A large answer holds up those behind it there. */
  streamed?: (keyof Api)[];
  /** Codes of errors that are one replica's own, such as a full queue. Calls that may be sent again go to another. */
  tryAnotherOn?: string[];
}

/**
 * A generated service interface, and who implements it. `@Inject(CONTRACT.token)` gives the implementation itself where
 * it runs in the same process and a gRPC client elsewhere. A method's `abortSignal` and its `TilewrightError`s cross too.
 */
export class Contract<Api = Record<string, unknown>> {
  readonly token: symbol;

  constructor(
    readonly service: BackendName,
    readonly definition: ProtoDefinition,
    readonly options: ContractOptions<Api> = {},
  ) {
    this.token = Symbol(definition.fullName);
  }
}
