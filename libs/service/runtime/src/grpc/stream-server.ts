import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ServerDuplexStream } from '@grpc/grpc-js';
import { borrowController, InFlightMap, returnController } from '#libs/core/in-flight';
import { TilewrightError, toErrorRecord } from '#libs/core/errors';
import { logIfUnexpected } from '#libs/core/telemetry';
import type { ReadBatch, ResultBatch } from './wire.js';

type Stream<Request, Response> = ServerDuplexStream<ReadBatch<Request>, ResultBatch<Response>>;

/** What stands behind one kind of stream. */
export interface Reader<Request, Response> {
  /** `signal` is the read's only until it settles. */
  read(request: Request, signal: AbortSignal, traceparent?: string): Promise<Response>;
  bytesOf(response: Response): number;
}

/** A batch is sent early once it holds this much, which keeps it far below the limit on a message. */
const BATCH_BYTES = 1024 * 1024;

/**
 * A large batch is answered in parts, so that the caller sends out the first tiles while the rest are read. Answered whole,
 * it would have the two processes take turns, each idle while the other works.
 */
const READS_PER_TURN = 16;

/** Callers send a read that fails so to another replica. */
const STOPPING = new TilewrightError('unavailable', 'service_unreachable', 'The service is stopping. Try again.', {
  retryAfterSecs: 1,
});

/** One caller's stream. Results that finish in the same turn of the event loop travel together. */
class Session<Request, Response> {
  private readonly inFlight = new InFlightMap<number, AbortController>();
  private results: ResultBatch<Response>['results'] = [];
  private resultBytes = 0;
  private isEnding = false;

  constructor(
    private readonly stream: Stream<Request, Response>,
    private readonly reader: Reader<Request, Response>,
  ) {
    stream.on('data', ({ reads, cancelled }: ReadBatch<Request>) => {
      let turn: Promise<void> | undefined;
      reads.forEach((read, i) => {
        if (i > 0 && i % READS_PER_TURN === 0) turn = Promise.resolve(turn).then(() => nextTurn());
        void this.answer(read, turn);
      });
      for (const ticket of cancelled) this.inFlight.get(ticket)?.abort();
    });
    stream.on('end', () => this.end());
    stream.on('cancelled', () => this.inFlight.entries().forEach(([, read]) => read.abort()));
  }

  /** Refuses further reads, and ends the stream once those in flight are answered. */
  end(): void {
    this.isEnding = true;
    this.flush();
  }

  private async answer(
    { ticket, request, traceparent }: ReadBatch<Request>['reads'][number],
    turn?: Promise<void>,
  ): Promise<void> {
    const controller = borrowController();
    this.inFlight.set(ticket, controller);
    let response, failure;
    try {
      if (this.isEnding) throw STOPPING;
      if (!request) throw new TilewrightError('invalid', 'request_missing', 'A read needs a request.');
      if (turn) await turn;
      controller.signal.throwIfAborted();
      response = await this.reader.read(request, controller.signal, traceparent);
      this.resultBytes += this.reader.bytesOf(response);
      returnController(controller);
    } catch (error) {
      logIfUnexpected(error);
      failure = toErrorRecord(error);
    }
    this.inFlight.delete(ticket);
    if (this.results.push({ ticket, response, failure }) === 1) setImmediate(this.flush);
    if (this.resultBytes > BATCH_BYTES) this.flush();
  }

  private readonly flush = (): void => {
    const { results, stream } = this;
    this.results = [];
    this.resultBytes = 0;
    if (!stream.writable) return;
    if (results.length > 0) stream.write({ results });
    if (this.isEnding && this.inFlight.size === 0) stream.end();
  };
}

/** Serves the streams of `TileStreamService` and `ReadStreamService`. */
export class StreamServer {
  private readonly sessions = new Set<{ end(): void }>();
  private isDraining = false;

  handlerFor<Request, Response>(reader: Reader<Request, Response>): (stream: Stream<Request, Response>) => void {
    return (stream) => {
      const session = new Session(stream, reader);
      this.sessions.add(session);
      stream.on('close', () => this.sessions.delete(session));
      if (this.isDraining) session.end();
    };
  }

  drain(): void {
    this.isDraining = true;
    for (const session of this.sessions) session.end();
  }
}
