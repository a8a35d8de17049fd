// What both ends of a gRPC call agree on: paths, encodings, metadata and errors.
import { Metadata, status, type MethodDefinition, type ServiceError, type StatusObject } from '@grpc/grpc-js';
import { encodeMessage, Failure, type ProtoDefinition } from '#libs/service/contracts';
import { fromErrorRecord, toErrorRecord, type ErrorKind, type TilewrightError } from '#libs/core/errors';

const FAILURE_TRAILER = 'tilewright-failure-bin';
const MAX_MESSAGE_BYTES = 256 * 1024 * 1024;

export const CHANNEL_OPTIONS = {
  'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
  'grpc.max_send_message_length': MAX_MESSAGE_BYTES,
  'grpc-node.max_session_memory': Number.MAX_SAFE_INTEGER,
  'grpc-node.flow_control_window': 16 * 1024 * 1024,
  'grpc.enable_channelz': 0,
};

const STATUS_BY_KIND: Record<ErrorKind, status> = {
  invalid: status.INVALID_ARGUMENT,
  unauthenticated: status.UNAUTHENTICATED,
  forbidden: status.PERMISSION_DENIED,
  'not-found': status.NOT_FOUND,
  conflict: status.FAILED_PRECONDITION,
  'too-large': status.OUT_OF_RANGE,
  'unsupported-media': status.INVALID_ARGUMENT,
  'rate-limited': status.RESOURCE_EXHAUSTED,
  cancelled: status.CANCELLED,
  internal: status.INTERNAL,
  upstream: status.UNAVAILABLE,
  unavailable: status.UNAVAILABLE,
  timeout: status.DEADLINE_EXCEEDED,
};

/**
 * Node ends an HTTP/2 stream before it resets it, so to the server an upload that was cancelled looks whole. A client
 * that sends this header promises to finish a whole one with `END_MARK`, which is an empty message on the wire.
 */
export const END_MARK_HEADER = 'tilewright-end-mark';
export const END_MARK = Object.freeze({});

export type WireMethod = MethodDefinition<unknown, unknown>;

/** What `TileStreamService` and `ReadStreamService` both send, around their own requests and responses. */
export interface ReadBatch<Request> {
  reads: { ticket: number; request?: Request; traceparent?: string }[];
  cancelled: number[];
}

export interface ResultBatch<Response> {
  results: { ticket: number; response?: Response; failure?: Failure }[];
}

export const asBuffer = (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** A generated definition in the form that grpc-js takes. */
export function wireMethods<Definition extends ProtoDefinition>({
  fullName,
  methods,
}: Definition): Record<keyof Definition['methods'], WireMethod> {
  const entries = Object.entries(methods).map(([key, method]): [string, WireMethod] => [
    key,
    {
      path: `/${fullName}/${method.name}`,
      requestStream: method.requestStream,
      responseStream: method.responseStream,
      requestSerialize: (message) =>
        message === END_MARK ? Buffer.alloc(0) : asBuffer(encodeMessage(method.requestType, message)),
      requestDeserialize: (bytes) =>
        bytes.length === 0 && method.requestStream && !method.responseStream
          ? END_MARK
          : method.requestType.decode(bytes),
      responseSerialize: (message) => asBuffer(encodeMessage(method.responseType, message)),
      responseDeserialize: (bytes) => method.responseType.decode(bytes),
    },
  ]);
  return Object.fromEntries(entries) as Record<keyof Definition['methods'], WireMethod>;
}

/** Trailers are limited in size, and a longer message would lose the whole error. */
const MAX_MESSAGE_CHARS = 2000;

export function toStatus(error: unknown): StatusObject {
  const record = toErrorRecord(error);
  record.message = record.message.slice(0, MAX_MESSAGE_CHARS);
  const metadata = new Metadata();
  metadata.set(FAILURE_TRAILER, asBuffer(Failure.encode(record).finish()));
  return { code: STATUS_BY_KIND[record.kind], details: Buffer.from(record.message).toString(), metadata };
}

/** A kind that a newer release added is read as `internal`. */
export function fromFailure(failure: Failure): TilewrightError {
  return fromErrorRecord({
    ...failure,
    kind: failure.kind in STATUS_BY_KIND ? (failure.kind as ErrorKind) : 'internal',
  });
}

/** The error that the service threw, or undefined when the call failed on the way. */
export function failureOf(error: ServiceError): TilewrightError | undefined {
  const [trailer] = error.metadata.get(FAILURE_TRAILER);
  return trailer instanceof Buffer ? fromFailure(Failure.decode(trailer)) : undefined;
}

export function textOf(metadata: Metadata, name: string): string | undefined {
  return metadata.get(name)[0]?.toString();
}
