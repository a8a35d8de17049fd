// A worker's calls of the services in its primary. They go by the pipe, which no other user of the machine can reach.
import { activeTraceparent, logIfUnexpected, traced } from '#libs/core/telemetry';
import type { Contract, MethodDefinition } from '#libs/service/contracts';
import type { Channel } from './channel.js';
import { Streams, type StreamMethods } from './streams.js';

interface ContractCall {
  contract: string;
  method: string;
  /** The message, or the number of their stream. So is the result. */
  request: unknown;
  traceparent?: string;
}

export interface ContractMethods extends StreamMethods {
  call(call: ContractCall, options: { signal?: AbortSignal }): Promise<unknown>;
}

type ServiceMethod = (request: unknown, signal?: AbortSignal) => unknown;

function logAndThrow(error: unknown): never {
  logIfUnexpected(error);
  throw error;
}

export function offerContracts(
  channel: Channel<ContractMethods, StreamMethods>,
  implementations: Map<Contract, object>,
): void {
  const streams = new Streams(channel);
  const byName = new Map([...implementations.keys()].map((contract) => [contract.definition.fullName, contract]));

  async function call({ contract: name, method, request, traceparent }: ContractCall, signal?: AbortSignal) {
    const contract = byName.get(name)!;
    const service = implementations.get(contract) as Record<string, ServiceMethod>;
    const { name: rpc, requestStream, responseStream } = contract.definition.methods[method]!;
    if (responseStream) {
      const left = new AbortController();
      return streams.lend(service[method]!(request, left.signal) as AsyncIterable<unknown>, () => left.abort());
    }
    const invoke = async () =>
      service[method]!(requestStream ? streams.read(request as number, signal) : request, signal);
    return traceparent ? traced(`${name}/${rpc}`, { kind: 'SERVER', parent: traceparent }, invoke) : invoke();
  }
  channel.offer({ call: (request, { signal }) => call(request, signal).catch(logAndThrow) });
}

/** Returns a function that makes the client of a contract. */
export function contractClients(channel: Channel<StreamMethods, ContractMethods>): (contract: Contract) => object {
  const streams = new Streams(channel);

  function methodOf(contract: string, method: string, rpc: MethodDefinition): ServiceMethod {
    const call = (request: unknown, signal?: AbortSignal) =>
      channel.ask('call', { contract, method, request, traceparent: activeTraceparent() }, { signal });
    if (rpc.responseStream) {
      // The call itself is not cancelled, as then nobody would release its stream.
      return async function* (request, signal) {
        yield* streams.read((await call(request)) as number, signal);
      };
    }
    if (!rpc.requestStream) return call;
    return (messages, signal) => {
      const stream = streams.lend(messages as AsyncIterable<unknown>);
      return call(stream, signal).finally(() => streams.release(stream));
    };
  }
  return ({ definition: { fullName, methods } }) =>
    Object.fromEntries(Object.entries(methods).map(([method, rpc]) => [method, methodOf(fullName, method, rpc)]));
}
