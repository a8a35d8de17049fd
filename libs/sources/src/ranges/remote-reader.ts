import { messageOf, TilewrightError } from '#libs/errors';
import { traced } from '#libs/telemetry';
import { sourceChanged, sourceClosed, sourceTruncated, sourceUnsupported } from '../failures.js';
import { nameOfLocation } from '../location.js';
import type { OpenOptions } from '../source.js';
import { versionOf } from '../version.js';
import { httpRanges } from './http.js';
import type { ByteRange, FetchRange, RangeReader, RemoteAnswer } from './reader.js';

/** Read on opening and kept. Formats that are made for range requests put their index here. */
const HEAD: ByteRange = { offset: 0, length: 16_384 };
const DEFAULT_TIMEOUT_MS = 15_000;
const DEFAULT_RECHECK_MS = 5000;

type Chunks = AsyncIterable<Uint8Array>;

/** A file on an HTTP server or in S3. Every answer is compared with the first, so versions are never mixed. */
export class RemoteReader implements RangeReader {
  readonly name: string;
  readonly openFiles = 0;
  /** Infinite where the server does not say. */
  size = Infinity;
  version = '';
  private validator?: string;
  private head: Buffer = Buffer.alloc(0);
  private confirmedAtMs = 0;
  private hasChanged = false;
  private isClosed = false;

  private constructor(
    location: string,
    private readonly fetchRange: FetchRange,
    private readonly options: OpenOptions,
  ) {
    this.name = nameOfLocation(location);
  }

  static async open(location: string, options: OpenOptions): Promise<RemoteReader> {
    const fetchRange = /^s3:/i.test(location)
      ? await (await import('./s3.js')).s3Ranges(location)
      : httpRanges(location);
    const reader = new RemoteReader(location, fetchRange, options);
    await reader.request(HEAD, options.signal, async ({ size = Infinity, validator }, body) => {
      reader.head = await take(body, Math.min(size, HEAD.length));
      reader.size = size;
      reader.validator = validator;
      reader.version = versionOf(size, validator ?? reader.name, reader.head);
      reader.confirmedAtMs = performance.now();
    });
    return reader;
  }

  async read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    signal?.throwIfAborted();
    if (this.isClosed) throw sourceClosed(this.name);
    if (this.hasChanged) throw sourceChanged(this.name);
    const end = offset + length;
    if (end > this.size) throw sourceTruncated(this.name, this.size, end);
    if (end <= this.head.length || length === 0) return Buffer.from(this.head.subarray(offset, end));

    const bytes = await this.request({ offset, length }, signal, async (answer, body) => {
      this.assertSameFile(answer);
      if ((answer.offset ?? 0) !== offset) {
        const remedy = 'Serve it from one that has them, or download it.';
        throw sourceUnsupported(this.name, `is on a server that does not honour range requests. ${remedy}`);
      }
      const received = await take(body, length);
      if (received.length < length) throw new Error(`it sent ${received.length} of ${length} bytes`);
      return received;
    });
    // With no validator, only the head can show that a file of the same size is another one.
    if (!this.validator) await this.confirmHead(signal);
    return bytes;
  }

  /** Hands the whole file to `write`, piece by piece. It needs no range requests. */
  async download(write: (chunk: Uint8Array) => Promise<unknown>, signal?: AbortSignal): Promise<void> {
    await this.request(undefined, signal, async (answer, body) => {
      this.assertSameFile(answer);
      for await (const chunk of body) await write(chunk);
    });
  }

  async isCurrent(): Promise<boolean> {
    const isDue = performance.now() - this.confirmedAtMs >= (this.options.recheckMs ?? DEFAULT_RECHECK_MS);
    if (isDue && !this.hasChanged) {
      // A server that fails is not asked again any sooner than one that answers.
      this.confirmedAtMs = performance.now();
      await this.confirmHead().catch((error: TilewrightError) => {
        if (error.code === 'source_missing') this.hasChanged = true;
        if (!this.hasChanged) throw error;
      });
    }
    return !this.hasChanged;
  }

  async close(): Promise<void> {
    this.isClosed = true;
  }

  private confirmHead(signal?: AbortSignal): Promise<void> {
    return this.request(this.validator ? { offset: 0, length: 1 } : HEAD, signal, async (answer, body) => {
      const bytes = await take(body, this.validator ? 1 : this.head.length);
      this.hasChanged ||= !bytes.equals(this.head.subarray(0, bytes.length));
      this.assertSameFile(answer);
    });
  }

  private assertSameFile({ size, validator }: RemoteAnswer): void {
    const hasOtherSize = size !== undefined && this.size !== Infinity && size !== this.size;
    this.hasChanged ||= hasOtherSize || validator !== this.validator;
    if (this.hasChanged) throw sourceChanged(this.name);
    this.confirmedAtMs = performance.now();
  }

  /** One request, given up when the server is silent for too long. Whatever `use` leaves unread is dropped. */
  private request<T>(
    range: ByteRange | undefined,
    signal: AbortSignal | undefined,
    use: (answer: RemoteAnswer, body: Chunks) => Promise<T>,
  ): Promise<T> {
    const attributes = { 'url.full': this.name, 'range.offset': range?.offset, 'range.length': range?.length };
    return traced('source.fetch', { kind: 'CLIENT', attributes }, async () => {
      signal?.throwIfAborted();
      const timeoutMs = this.options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
      const stopper = new AbortController();
      const stop = () => stopper.abort();
      const silence = setTimeout(stop, timeoutMs);
      signal?.addEventListener('abort', stop);
      let isDrained = false;
      async function* watch(body: RemoteAnswer['body']): Chunks {
        for await (const chunk of body) {
          silence.refresh();
          yield chunk;
        }
        isDrained = true;
      }
      try {
        const answer = await this.fetchRange(range, stopper.signal);
        return await use(answer, watch(answer.body));
      } catch (error) {
        signal?.throwIfAborted();
        throw stopper.signal.aborted ? originSilent(this.name, timeoutMs) : originUnreachable(this.name, error);
      } finally {
        clearTimeout(silence);
        signal?.removeEventListener('abort', stop);
        if (!isDrained) stop();
      }
    });
  }
}

/** Up to `length` bytes. A body of just that length is read to its end, which keeps the connection for reuse. */
async function take(body: Chunks, length: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let received = 0;
  for await (const chunk of body) {
    chunks.push(chunk);
    received += chunk.length;
    if (received > length) break;
  }
  return Buffer.concat(chunks, Math.min(received, length));
}

function originSilent(name: string, timeoutMs: number): TilewrightError {
  const message = `The server of ${name} sent nothing for ${timeoutMs / 1000} s. Try again later, or check that server.`;
  return new TilewrightError('timeout', 'origin_timeout', message);
}

function originUnreachable(name: string, cause: unknown): TilewrightError {
  if (cause instanceof TilewrightError) return cause;
  // `fetch` says only "fetch failed", and keeps the reason inside.
  const reason = messageOf((cause instanceof Error && cause.cause) || cause);
  const message = `${name} could not be fetched (${reason}). Check the URL, and that its server is up.`;
  return new TilewrightError('upstream', 'origin_unreachable', message, { cause });
}
