// One gRPC call to one replica, as a promise or an async iterable.
import { once } from 'node:events';
import { Metadata, type ClientWritableStream, type requestCallback } from '@grpc/grpc-js';
import { toTilewrightError } from '#libs/core/errors';
import { activeTraceparent } from '#libs/core/telemetry';
import type { Replica } from './replica.js';
import { asBuffer, END_MARK, END_MARK_HEADER, type WireMethod } from './wire.js';

export interface CallOptions {
  signal?: AbortSignal;
  timeoutMs?: number;
  adminToken?: string;
}

function metadataFor({ adminToken }: CallOptions): Metadata {
  const metadata = new Metadata();
  const traceparent = activeTraceparent();
  if (traceparent) metadata.set('traceparent', traceparent);
  if (adminToken) metadata.set('authorization', `Bearer ${adminToken}`);
  return metadata;
}

async function sendAll(call: ClientWritableStream<unknown>, messages: AsyncIterable<unknown>): Promise<void> {
  const ended = new AbortController();
  call.once('status', () => ended.abort());
  for await (const message of messages) {
    if (ended.signal.aborted) return;
    if (!call.write(message)) await once(call, 'drain', { signal: ended.signal }).catch(() => undefined);
  }
  call.end(END_MARK);
}

/** A call with one response. For a method that takes a stream, `request` is an async iterable. */
export async function callOnce(
  replica: Replica,
  method: WireMethod,
  request: unknown,
  options: CallOptions,
): Promise<unknown> {
  const { signal, timeoutMs } = options;
  const { path, requestSerialize: encode, responseDeserialize: decode } = method;
  const limits = timeoutMs ? { deadline: Date.now() + timeoutMs } : {};
  let call: { cancel(): void } | undefined;
  const cancel = () => call?.cancel();
  signal?.addEventListener('abort', cancel);
  try {
    signal?.throwIfAborted();
    return await new Promise((resolve, reject) => {
      const settle: requestCallback<unknown> = (error, response) => (error ? reject(error) : resolve(response));
      if (!method.requestStream) {
        call = replica.channel.makeUnaryRequest(path, encode, decode, request, metadataFor(options), limits, settle);
        return;
      }
      const metadata = metadataFor(options);
      metadata.set(END_MARK_HEADER, '1');
      const upload = replica.channel.makeClientStreamRequest(path, encode, decode, metadata, limits, settle);
      call = upload;
      sendAll(upload, request as AsyncIterable<unknown>).catch((error: unknown) => {
        reject(toTilewrightError(error));
        upload.cancel();
      });
    });
  } catch (error) {
    throw replica.explain(error, signal);
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}

/** The same as `callOnce`, over the replica's shared stream if it has one. */
export async function callStreamed(
  replica: Replica,
  method: WireMethod,
  request: unknown,
  options: CallOptions,
): Promise<unknown> {
  const { reads } = replica;
  try {
    if (reads.isOffered) {
      const encoded = { path: method.path, message: method.requestSerialize(request) };
      return method.responseDeserialize(asBuffer(await reads.read(encoded, options.timeoutMs, options.signal)));
    }
  } catch (error) {
    if (reads.isOffered) throw error;
  }
  return callOnce(replica, method, request, options);
}

/** A call whose response is a stream. Leaving the loop cancels it. */
export async function* callStream(
  replica: Replica,
  method: WireMethod,
  request: unknown,
  options: CallOptions,
): AsyncGenerator<unknown> {
  const { signal } = options;
  const { path, requestSerialize, responseDeserialize } = method;
  signal?.throwIfAborted();
  const call = replica.channel.makeServerStreamRequest(
    path,
    requestSerialize,
    responseDeserialize,
    request,
    metadataFor(options),
  );
  const cancel = () => call.cancel();
  // Cancelling raises an error on the stream, perhaps after the loop has let go of it.
  call.on('error', () => undefined);
  signal?.addEventListener('abort', cancel);
  try {
    yield* call;
  } catch (error) {
    throw replica.explain(error, signal);
  } finally {
    signal?.removeEventListener('abort', cancel);
    cancel();
  }
}
