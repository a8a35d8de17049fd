// The `.md5` that Geofabrik and planet.openstreetmap.org publish beside each file.
import { createHash, type Hash } from 'node:crypto';
import { messageOf, redact, TilewrightError } from '#libs/core/errors';
import { retry } from '#libs/core/retry';
import { decodeText } from '#libs/core/text';
import type { HttpAnswer } from './client.js';

interface ChecksumOptions {
  signal?: AbortSignal;
  onLog?: (line: string) => void;
}

/** As md5sum writes it, or the md5 of BSD. */
const SUM = /^\s*(?:MD5 ?\(.*\) ?= )?([\da-f]{32})(?:\s|$)/i;
const RETRIES = { retries: 2, delayMs: 250 };

/** Some servers give a page, or the file itself, for any path. That is no sum, and is not read to its end. */
async function sumIn(answer: HttpAnswer): Promise<string | undefined> {
  if (answer.status !== 200) {
    answer.discard();
    if (answer.status >= 500 || answer.status === 429) throw new Error(`the server answered ${answer.status}`);
    return undefined;
  }
  let start = Buffer.alloc(0);
  for await (const chunk of answer.body) if ((start = Buffer.concat([start, chunk])).length > 1024) break;
  return SUM.exec(decodeText(start.subarray(0, 1024)))?.[1]!.toLowerCase();
}

/** The first sum that is beside any of the URLs of one file. */
export async function findMd5(
  urls: string[],
  get: (url: URL) => Promise<HttpAnswer>,
  { signal, onLog }: ChecksumOptions,
): Promise<string | undefined> {
  let reason = 'there is no .md5 beside it';
  for (const url of urls.map((href) => new URL(href))) {
    url.pathname += '.md5';
    try {
      const sum = await retry(async () => sumIn(await get(url)), { ...RETRIES, signal });
      if (sum) return sum;
    } catch (error) {
      signal?.throwIfAborted();
      reason = `its .md5 cannot be had (${messageOf(error)})`;
    }
  }
  onLog?.(`The download has no checksum to be checked by: ${reason}.`);
  return undefined;
}

/** Passes a body on, and fails at its end if the sum is another. `hash` may have had the start of the file. */
export async function* withMd5Checked(
  body: AsyncIterable<Buffer>,
  expected: string | undefined,
  url: URL,
  { hash = createHash('md5'), onLog }: ChecksumOptions & { hash?: Hash },
): AsyncIterable<Buffer> {
  if (!expected) {
    yield* body;
    return;
  }
  for await (const chunk of body) {
    hash.update(chunk);
    yield chunk;
  }
  const actual = hash.digest('hex');
  if (actual === expected) return onLog?.('The download matches its .md5.');
  const message = `${redact(url.href)} has the MD5 sum ${actual}, but its .md5 says ${expected}. It was damaged on the way, or is being replaced. Try again later.`;
  throw new TilewrightError('upstream', 'download_checksum', message);
}
