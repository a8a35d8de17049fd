// What answers the reads of each of the two streams.
import { performance } from 'node:perf_hooks';
import { isStreamable, type Contract, type MethodRequest } from '#libs/service/contracts';
import type { GetTileRequest, GetTileResponse, TileSourceService } from '#libs/service/contracts';
import { TilewrightError, toTilewrightError } from '#libs/core/errors';
import { traced } from '#libs/core/telemetry';
import { recordCall, type Method } from './handlers.js';
import type { Reader } from './stream-server.js';
import { asBuffer, wireMethods, type WireMethod } from './wire.js';

export function tileReader(source: TileSourceService): Reader<GetTileRequest, GetTileResponse> {
  return {
    read: (request, signal, parent) =>
      traced('tilewright.v1.TileSourceService/GetTile', { kind: 'SERVER', parent }, () =>
        source.getTile(request, signal),
      ),
    bytesOf: ({ data }) => data?.length ?? 0,
  };
}

/** A stream carries no admin token, so it reaches no method that needs one. */
export function methodReader(implementations: Map<Contract, object>): Reader<MethodRequest, Uint8Array> {
  const methods = new Map<string, WireMethod & { name: string; invoke: Method }>();
  for (const [{ definition }, implementation] of implementations) {
    for (const [key, method] of Object.entries(wireMethods(definition))) {
      if (!isStreamable(definition.methods[key]!)) continue;
      const invoke = (implementation as Record<string, Method>)[key]!.bind(implementation);
      methods.set(method.path, { ...method, name: method.path.slice(1), invoke });
    }
  }

  async function read({ path, message }: MethodRequest, signal: AbortSignal, parent?: string): Promise<Uint8Array> {
    const method = methods.get(path);
    if (!method)
      throw new TilewrightError('internal', 'call_refused', `This service does not offer ${path} on a stream.`);
    const startMs = performance.now();
    let outcome = 'ok';
    try {
      const invoke = async () => method.invoke(method.requestDeserialize(asBuffer(message)), signal);
      return method.responseSerialize(await traced(method.name, { kind: 'SERVER', parent }, invoke));
    } catch (error) {
      outcome = toTilewrightError(error).kind;
      throw error;
    } finally {
      recordCall(method.name, outcome, startMs);
    }
  }
  return { read, bytesOf: (response) => response.length };
}
