import { once } from 'node:events';
import { performance } from 'node:perf_hooks';
import type { Metadata, sendUnaryData, ServerDuplexStream, UntypedServiceImplementation } from '@grpc/grpc-js';
import { isReadOnly, type ProtoDefinition } from '#libs/service/contracts';
import { TilewrightError, toTilewrightError } from '#libs/core/errors';
import { histogram, logIfUnexpected, traced } from '#libs/core/telemetry';
import { END_MARK, END_MARK_HEADER, textOf, toStatus } from './wire.js';

/** Throws unless the caller may change state. */
export type Authorize = (metadata: Metadata) => void;

/** grpc-js passes one of four kinds of call. Which parts are there follows from the method's definition. */
type IncomingCall = ServerDuplexStream<unknown, unknown> & { request?: unknown };
export type Method = (request: unknown, signal: AbortSignal) => unknown;

const duration = histogram('grpc_server_duration_seconds', 'Time to handle a gRPC call, by method and outcome');

export function recordCall(method: string, outcome: string, startMs: number): void {
  duration.record((performance.now() - startMs) / 1000, { method, outcome });
}

async function writeAll(call: IncomingCall, messages: AsyncIterable<unknown>, signal: AbortSignal): Promise<void> {
  for await (const message of messages) {
    signal.throwIfAborted();
    if (!call.write(message)) await once(call, 'drain', { signal });
  }
}

/** The messages of a client's stream. It throws when the client gives up, so that a part never passes for the whole. */
async function* readAll(call: IncomingCall, signal: AbortSignal): AsyncIterable<unknown> {
  let last: unknown;
  for await (last of call.iterator({ destroyOnReturn: false })) if (last !== END_MARK) yield last;
  signal.throwIfAborted();
  if (last !== END_MARK && textOf(call.metadata, END_MARK_HEADER)) {
    throw new TilewrightError('cancelled', 'cancelled', 'The caller left before it had sent everything.');
  }
}

/** Adapts an implementation of a generated interface to the handlers that grpc-js calls. */
export function handlersFor(
  definition: ProtoDefinition,
  implementation: object,
  authorize: Authorize,
): UntypedServiceImplementation {
  const handlers: UntypedServiceImplementation = {};
  for (const [key, rpc] of Object.entries(definition.methods)) {
    const { name, requestStream, responseStream } = rpc;
    const method = `${definition.fullName}/${name}`;
    const invoke = (implementation as Record<string, Method>)[key]!.bind(implementation);

    const handle = async (call: IncomingCall, signal: AbortSignal) => {
      if (!isReadOnly(rpc)) authorize(call.metadata);
      const result = invoke(requestStream ? readAll(call, signal) : call.request, signal);
      return responseStream ? writeAll(call, result as AsyncIterable<unknown>, signal) : result;
    };

    const respond = async (call: IncomingCall, callback?: sendUnaryData<unknown>) => {
      const startMs = performance.now();
      const gone = new AbortController();
      const abort = () => gone.abort();
      // grpc-js also says `cancelled` after a call has ended well.
      call.once('cancelled', abort);
      let outcome = 'ok';
      try {
        const span = { kind: 'SERVER', parent: textOf(call.metadata, 'traceparent') } as const;
        const response = await traced(method, span, () => handle(call, gone.signal));
        call.off('cancelled', abort);
        if (callback) callback(null, response);
        else call.end();
      } catch (error) {
        logIfUnexpected(error);
        outcome = toTilewrightError(error).kind;
        if (callback) callback(toStatus(error));
        else call.emit('error', toStatus(error));
      }
      recordCall(method, outcome, startMs);
    };
    handlers[key] = (call: IncomingCall, callback?: sendUnaryData<unknown>) => void respond(call, callback);
  }
  return handlers;
}
