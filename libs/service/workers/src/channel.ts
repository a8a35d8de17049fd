// Calls in both directions over the pipe between a primary and one worker. Messages arrive in the order of sending.
import type { Serializable } from 'node:child_process';
import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { fromErrorRecord, toErrorRecord, TilewrightError, toTilewrightError } from '#libs/core/errors';
import type { ErrorRecord } from '#libs/core/errors';
import { InFlightMap } from '#libs/core/in-flight';

/** A child process, or `process` in one. */
export interface Pipe extends Pick<EventEmitter, 'on'> {
  send(message: Serializable, socket: Socket | undefined, options: { keepOpen: boolean }, done: () => void): unknown;
}

export interface CallOptions {
  signal?: AbortSignal;
  /** The other side gets its own handle of it. */
  socket?: Socket;
}

type Method = (request: never, options: CallOptions) => unknown;
type Methods<Api> = Record<keyof Api, Method>;

/** With no `id`, no answer is wanted. */
interface Call {
  id?: number;
  name: string;
  request: unknown;
  isCancellable?: boolean;
}

type Message = Call | { answers: number; result?: unknown; error?: ErrorRecord } | { cancels: number };

export const CHANNEL_CLOSED = 'service_unreachable';

function closedError(): TilewrightError {
  const message = 'Another process of this server has ended. Try again.';
  return new TilewrightError('unavailable', CHANNEL_CLOSED, message, { retryAfterSecs: 1 });
}

/** `Ours` are the methods of this side, and `Theirs` those of the other. */
export class Channel<Ours extends Methods<Ours>, Theirs extends Methods<Theirs>> {
  private readonly closer = new AbortController();
  /** Aborts when the other process has gone. */
  readonly closed = this.closer.signal;
  private readonly methods: Record<string, Method> = {};
  private readonly asked = new InFlightMap<number, { resolve(result: unknown): void; reject(error: Error): void }>();
  private readonly answering = new InFlightMap<number, AbortController>();
  private lastId = 0;

  constructor(private readonly pipe: Pipe) {
    pipe.on('message', (message: Message, socket?: Socket) => this.receive(message, socket));
    // Node does not say `disconnect` if the child ends while a socket is on its way to it.
    for (const event of ['disconnect', 'close']) pipe.on(event, () => this.close());
  }

  offer(methods: Partial<Ours>): void {
    Object.assign(this.methods, methods);
  }

  /** For a method that cannot fail. */
  tell<Name extends keyof Theirs & string>(name: Name, request: Parameters<Theirs[Name]>[0]): void {
    this.send({ name, request });
  }

  ask<Name extends keyof Theirs & string>(
    name: Name,
    request: Parameters<Theirs[Name]>[0],
    { signal, socket }: CallOptions = {},
  ): Promise<Awaited<ReturnType<Theirs[Name]>>> {
    if (this.closed.aborted) return Promise.reject(closedError());
    if (signal?.aborted) return Promise.reject(toTilewrightError(signal.reason));
    const id = ++this.lastId;
    const cancel = () => {
      this.asked.get(id)?.reject(toTilewrightError(signal?.reason));
      this.send({ cancels: id });
    };
    signal?.addEventListener('abort', cancel);
    return new Promise<Awaited<ReturnType<Theirs[Name]>>>((resolve, reject) => {
      this.asked.set(id, { resolve, reject });
      this.send({ id, name, request, isCancellable: signal !== undefined }, socket);
    }).finally(() => {
      this.asked.delete(id);
      signal?.removeEventListener('abort', cancel);
    });
  }

  /** What cannot be written is dealt with when the pipe closes. */
  private send(message: Message, socket?: Socket): void {
    if (!this.closed.aborted) this.pipe.send(message, socket, { keepOpen: true }, () => undefined);
  }

  private receive(message: Message, socket: Socket | undefined): void {
    if ('name' in message) void this.answer(message, socket);
    else if ('cancels' in message) this.answering.get(message.cancels)?.abort();
    else if (message.error) this.asked.get(message.answers)?.reject(fromErrorRecord(message.error));
    else this.asked.get(message.answers)?.resolve(message.result);
  }

  private async answer({ id, name, request, isCancellable }: Call, socket: Socket | undefined): Promise<void> {
    if (id === undefined) return void this.methods[name]?.(request as never, {});
    if (isCancellable) this.answering.set(id, new AbortController());
    try {
      const result = await this.methods[name]!(request as never, { signal: this.answering.get(id)?.signal, socket });
      this.send({ answers: id, result });
    } catch (error) {
      this.send({ answers: id, error: toErrorRecord(error) });
    } finally {
      this.answering.delete(id);
    }
  }

  private close(): void {
    this.closer.abort();
    for (const [, call] of this.asked.entries()) call.reject(closedError());
    for (const [, call] of this.answering.entries()) call.abort();
  }
}
