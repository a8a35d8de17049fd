import dns from 'node:dns';
import type { LookupFunction } from 'node:net';
import { hasCode, messageOf, redact, TilewrightError } from '#libs/core/errors';
import { resuming, TRANSFER_RETRIES } from '#libs/core/retry';
import { findMd5, withMd5Checked } from './checksum.js';
import { httpGet, TOO_LARGE, type GetOptions, type HttpAnswer } from './client.js';
import { checkUrl, hostNotAllowed, isPublicAddress, type AllowedHosts } from './hosts.js';

/** The start of a file, which an earlier download fetched. */
export interface KeptStart {
  keptBytes: number;
  /** Of the whole file, as that download had them. */
  sizeBytes: number;
  validator: string;
}

export interface DownloadOptions extends Pick<GetOptions, 'maxBytes' | 'idleTimeoutMs' | 'signal'> {
  /** Goes on by range when the body breaks off, if the server offers ranges and says which version it sends. */
  resumes?: boolean;
  /** The body fails at its end unless it has the sum in the `.md5` beside it, where there is one. */
  checksMd5?: boolean;
  /** Hears whether the sum was checked. */
  onLog?: (line: string) => void;
  /** The error for an answer whose status is not 200. */
  refusal?: (answer: HttpAnswer) => TilewrightError;
}

export type GuardedDownloadOptions = AllowedHosts & DownloadOptions;

export interface Download extends HttpAnswer {
  /** Where in the file `body` starts. */
  offset: number;
  /** Names this version of the file. */
  validator?: string;
  /** Looks for the sum beside the file. */
  findMd5(): Promise<string | undefined>;
}

type Get = (url: string | URL, headers?: Record<string, string>) => Promise<HttpAnswer>;

const LIMITS = { maxRedirects: 5, idleTimeoutMs: 30_000, raw: true };

/** Checks the very addresses that the socket will use, so a name cannot change its answer in between. */
function publicLookup(refusal: Error): LookupFunction {
  return (hostname, options, callback) => {
    dns.lookup(hostname, { ...options, all: true }, (error, found) => {
      if (error) callback(error, []);
      else if (!found.every(({ address }) => isPublicAddress(address))) callback(refusal, []);
      else if (options.all) callback(null, found);
      else callback(null, found[0]!.address, found[0]!.family);
    });
  };
}

function explain(error: unknown, url: URL, { signal, maxBytes }: DownloadOptions): unknown {
  if (signal?.aborted) return signal.reason;
  if (error instanceof TilewrightError) return error;
  if (hasCode(error, TOO_LARGE)) {
    const message = `${redact(url.href)} is larger than the limit of ${maxBytes} bytes. Use a smaller file.`;
    return new TilewrightError('too-large', 'download_too_large', message);
  }
  const message = `Cannot download ${redact(url.href)}: ${messageOf(error)}. Check the URL, or try again later.`;
  return new TilewrightError('upstream', 'download_failed', message);
}

/** What `If-Range` may hold, which a weak ETag may not. */
function validatorOf({ headers: { etag, 'last-modified': modified } }: HttpAnswer): string | undefined {
  return etag && !etag.startsWith('W/') ? etag : modified;
}

const askForRest = ({ keptBytes, validator }: KeptStart) => ({ range: `bytes=${keptBytes}-`, 'if-range': validator });

/** Some servers take no notice of `If-Range`. */
function isRest(answer: HttpAnswer, { keptBytes, sizeBytes, validator }: KeptStart): boolean {
  const range = `bytes ${keptBytes}-${sizeBytes - 1}/${sizeBytes}`;
  return (
    answer.status === 206 &&
    answer.headers['content-range'] === range &&
    (validatorOf(answer) ?? validator) === validator
  );
}

function resumable(first: Download, urls: string[], get: Get, signal?: AbortSignal): HttpAnswer['body'] {
  const { sizeBytes, validator, offset } = first;
  if (!validator || !sizeBytes || (offset === 0 && first.headers['accept-ranges'] !== 'bytes')) return first.body;
  const changed = new Error('it broke off, and the server no longer gives the rest of that file');
  const reopen = async (receivedBytes: number) => {
    const kept = { keptBytes: offset + receivedBytes, sizeBytes: offset + sizeBytes, validator };
    for (const url of urls) {
      const rest = await get(url, askForRest(kept));
      if (isRest(rest, kept)) return rest.body;
      rest.discard();
      if (rest.status >= 500 || rest.status === 429) throw new Error(`the server answered ${rest.status}`);
    }
    throw changed;
  };
  const retryIf = (error: unknown) =>
    error !== changed && !(error instanceof TilewrightError) && !hasCode(error, TOO_LARGE);
  return resuming(first.body, reopen, { ...TRANSFER_RETRIES, signal, retryIf });
}

async function open(given: URL, get: Get, { refusal }: DownloadOptions, kept?: KeptStart): Promise<HttpAnswer> {
  const answer = await get(given, kept && askForRest(kept));
  if (answer.status === 200 || (kept && isRest(answer, kept))) return answer;
  answer.discard();
  if (kept && [206, 412, 416].includes(answer.status)) return open(given, get, { refusal });
  throw refusal?.(answer) ?? new Error(`the server answered ${answer.status}`);
}

/** Without `allowed` it reaches any host, so the URL must be the user's own. With `kept` it may give only the rest. */
export async function download(
  given: URL,
  options: DownloadOptions & { allowed?: AllowedHosts; kept?: KeptStart },
): Promise<Download> {
  const { allowed, kept, signal, idleTimeoutMs = LIMITS.idleTimeoutMs, maxBytes, onLog } = options;
  const connect = (url: URL) => {
    const mustBePublic = allowed && checkUrl(url, allowed).mustBePublic;
    // A pooled socket would skip the look-up.
    return { agent: false, lookup: mustBePublic ? publicLookup(hostNotAllowed(url, allowed)) : undefined };
  };
  const get: Get = (url, headers) => httpGet(url, { ...LIMITS, idleTimeoutMs, maxBytes, signal, headers, connect });
  async function* explained(body: HttpAnswer['body']): HttpAnswer['body'] {
    try {
      yield* body;
    } catch (error) {
      throw explain(error, given, options);
    }
  }
  try {
    const answer = await open(given, get, options, kept);
    const rest = answer.status === 206 ? kept : undefined;
    // A name such as "-latest" may lead elsewhere by now, while a signed URL that it led to may have expired.
    const reached = new URL(answer.url);
    if (reached.origin === given.origin) Object.assign(reached, { username: given.username, password: given.password });
    const urls = [...new Set([reached.href, given.href])];
    const first: Download = {
      ...answer,
      sizeBytes: rest ? rest.sizeBytes - rest.keptBytes : answer.sizeBytes,
      offset: rest?.keptBytes ?? 0,
      validator: rest?.validator ?? validatorOf(answer),
      findMd5: () => findMd5(urls, get, { signal, onLog }),
    };
    const body = options.resumes ? resumable(first, urls, get, signal) : first.body;
    return {
      ...first,
      body: explained(options.checksMd5 ? withMd5Checked(body, await first.findMd5(), given, { onLog }) : body),
    };
  } catch (error) {
    throw explain(error, given, options);
  }
}

/** GETs a URL on an allowed host. Each redirect is checked as the first URL was. Any status but 200 is an error. */
export async function guardedDownload(given: string | URL, options: GuardedDownloadOptions): Promise<HttpAnswer> {
  return download(checkUrl(given, options).url, { ...options, allowed: options });
}
