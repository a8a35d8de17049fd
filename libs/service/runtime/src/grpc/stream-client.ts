import { status, type ClientDuplexStream, type ServiceError } from '@grpc/grpc-js';
import { toTilewrightError } from '#libs/core/errors';
import { InFlightMap } from '#libs/core/in-flight';
import { activeTraceparent } from '#libs/core/telemetry';
import type { Replica } from './replica.js';
import { fromFailure, type ReadBatch, type ResultBatch, type WireMethod } from './wire.js';

const SWEEP_MS = 500;

/** From an earlier release, and from a mesh that allows only the methods of one. */
const NOT_OFFERED = [status.UNIMPLEMENTED, status.PERMISSION_DENIED];

interface Waiter<Response> {
  deadlineMs: number;
  resolve(response: Response): void;
  reject(error: Error): void;
  signal?: AbortSignal;
  onAbort: () => void;
}

/** Reads from one replica over one stream. Those made in the same turn of the event loop travel together. */
export class StreamClient<Request, Response> {
  /** False once the replica has said that it has no such stream. */
  isOffered = true;
  private stream?: ClientDuplexStream<ReadBatch<Request>, ResultBatch<Response>>;
  private readonly waiters = new InFlightMap<number, Waiter<Response>>();
  private outbox?: ReadBatch<Request>;
  private sweeper?: NodeJS.Timeout;
  private lastTicket = 0;

  constructor(
    private readonly replica: Replica,
    private readonly method: WireMethod,
  ) {}

  read(request: Request, timeoutMs = Infinity, signal?: AbortSignal): Promise<Response> {
    if (signal?.aborted) return Promise.reject(toTilewrightError(signal.reason));
    // Tickets stay small integers, which a map finds faster.
    const ticket = (this.lastTicket = (this.lastTicket + 1) % 2 ** 30);
    return new Promise((resolve, reject) => {
      const onAbort = () => this.abandon(ticket, toTilewrightError(signal?.reason));
      signal?.addEventListener('abort', onAbort);
      this.waiters.set(ticket, { deadlineMs: Date.now() + timeoutMs, resolve, reject, signal, onAbort });
      if (timeoutMs < Infinity) this.sweepLater();
      this.nextBatch().reads.push({ ticket, request, traceparent: activeTraceparent() });
    });
  }

  /** Lets the reads in flight finish. */
  close(): void {
    this.stream?.end();
  }

  private take(ticket: number): Waiter<Response> | undefined {
    const waiter = this.waiters.get(ticket);
    this.waiters.delete(ticket);
    waiter?.signal?.removeEventListener('abort', waiter.onAbort);
    return waiter;
  }

  private abandon(ticket: number, error: Error): void {
    this.take(ticket)?.reject(error);
    this.nextBatch().cancelled.push(ticket);
  }

  private nextBatch(): ReadBatch<Request> {
    if (!this.outbox) setImmediate(this.flush);
    return (this.outbox ??= { reads: [], cancelled: [] });
  }

  private readonly flush = (): void => {
    const batch = this.outbox;
    this.outbox = undefined;
    if (!batch) return;
    try {
      if (batch.reads.length > 0) this.stream ??= this.open();
      if (this.stream?.writable) this.stream.write(batch);
    } catch (error) {
      this.failAll(this.replica.explain(error));
    }
  };

  private open(): NonNullable<typeof this.stream> {
    const { path, requestSerialize, responseDeserialize } = this.method;
    const stream = this.replica.channel.makeBidiStreamRequest(path, requestSerialize, responseDeserialize);
    const end = (cause: Partial<ServiceError>) => {
      if (this.stream !== stream) return;
      this.stream = undefined;
      if (NOT_OFFERED.some((code) => code === cause.code)) this.isOffered = false;
      stream.cancel();
      this.failAll(this.replica.explain(cause));
    };
    stream.on('data', ({ results }: ResultBatch<Response>) => {
      for (const { ticket, response, failure } of results) {
        if (failure) this.take(ticket)?.reject(fromFailure(failure));
        else if (response) this.take(ticket)?.resolve(response);
      }
    });
    stream.on('error', end).on('end', () => end(new Error('it is shutting down')));
    return stream as NonNullable<typeof this.stream>;
  }

  private failAll(error: Error): void {
    this.outbox = undefined;
    for (const [ticket] of this.waiters.entries()) this.take(ticket)?.reject(error);
  }

  /** One timer for all reads costs less than one each. */
  private sweepLater(): void {
    this.sweeper ??= setTimeout(() => this.sweep(), SWEEP_MS).unref();
  }

  private sweep(): void {
    this.sweeper = undefined;
    const now = Date.now();
    for (const [ticket, { deadlineMs }] of this.waiters.entries()) {
      if (deadlineMs <= now) this.abandon(ticket, this.replica.timedOut());
      else if (deadlineMs < Infinity) this.sweepLater();
    }
  }
}
