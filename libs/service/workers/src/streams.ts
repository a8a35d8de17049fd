import { TilewrightError } from '#libs/core/errors';
import type { Channel } from './channel.js';

export interface StreamMethods {
  pull(stream: number): Promise<IteratorResult<unknown>>;
  release(stream: number): void;
}

interface Lent {
  iterator: AsyncIterator<unknown>;
  onRelease?: () => void;
}

/** Streams over a channel. The reader asks for each message, so nothing piles up on the way. */
export class Streams {
  private readonly lent = new Map<number, Lent>();
  private lastId = 0;

  constructor(private readonly channel: Channel<StreamMethods, StreamMethods>) {
    channel.offer({ pull: (stream) => this.pull(stream), release: (stream) => this.release(stream) });
    channel.closed.addEventListener('abort', () => [...this.lent.keys()].forEach((stream) => this.release(stream)));
  }

  /** Gives the number by which the other side can `read` the messages. */
  lend(messages: AsyncIterable<unknown>, onRelease?: () => void): number {
    this.lent.set(++this.lastId, { iterator: messages[Symbol.asyncIterator](), onRelease });
    return this.lastId;
  }

  release(stream: number): void {
    const lent = this.lent.get(stream);
    this.lent.delete(stream);
    lent?.onRelease?.();
    lent?.iterator.return?.().catch(() => undefined);
  }

  async *read(stream: number, signal?: AbortSignal): AsyncIterable<unknown> {
    const release = () => this.channel.tell('release', stream);
    // A reader that is cancelled may never ask again.
    signal?.addEventListener('abort', release);
    try {
      for (;;) {
        const next = await this.channel.ask('pull', stream, { signal });
        if (next.done) return;
        yield next.value;
      }
    } finally {
      signal?.removeEventListener('abort', release);
      release();
    }
  }

  /** A stream that was released must not pass for a whole one. */
  private async pull(stream: number): Promise<IteratorResult<unknown>> {
    const next = await this.lent.get(stream)?.iterator.next();
    if (next && this.lent.has(stream)) return next;
    throw new TilewrightError('cancelled', 'cancelled', 'The caller left before it had sent everything.');
  }
}
