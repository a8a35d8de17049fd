// The one place where a response is written.
import type { IncomingMessage, OutgoingHttpHeaders } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Packed } from '#libs/geo/tile';
import { shapeKeeper } from '#libs/service/runtime';
import { andThen, type Eventual } from './and-then.js';
import { CHECKS_ANSWERS, checked } from './answer-check.js';
import type { Call } from './call.js';
import { etagOf, statusOf, type Content } from './content.js';
import { addCorsHeaders } from './cors.js';
import { chooseCompression, isPackable, recode, varyBy } from './encoding.js';
import { problem } from './problem.js';

const LINGER_MS = 5000;

const keepShape = shapeKeeper();

function cacheControl({ request, route, settings }: Call, content: Content<unknown>): string | undefined {
  const { maxAgeSecs, uncacheable } = content;
  if (uncacheable || route?.access === 'admin' || (request.method !== 'GET' && request.method !== 'HEAD')) {
    return 'no-store';
  }
  // A shared cache would hand what one key may read to callers with none.
  const scope = route?.access === 'key' && !settings.keyring.isEmpty ? 'private' : 'public';
  const stated = route?.access === 'key' ? (content.cacheControl ?? settings.config.server.cache_control) : undefined;
  if (stated === 'none' && maxAgeSecs !== undefined) return scope === 'private' ? scope : undefined;
  if (stated && stated !== 'none') return scope === 'public' ? stated : settings.cacheRules.madePrivate(stated);
  return maxAgeSecs ? `${scope}, max-age=${maxAgeSecs}` : `${scope}, no-cache`;
}

export function clientHas(call: Call, etag: string): boolean {
  const known = call.request.headers['if-none-match'];
  return known !== undefined && (known === '*' || known.includes(`"${etag}"`));
}

/** A client that is cut off while it still sends may never read why. One that goes on and on is cut off all the same. */
function discardBody(request: IncomingMessage): void {
  request.removeAllListeners('readable').resume();
  setTimeout(() => request.complete || request.destroy(), LINGER_MS).unref();
}

function writeHead(call: Call, status: number, headers: OutgoingHttpHeaders): void {
  const { request, response } = call;
  addCorsHeaders(headers, call);
  for (const [name, value] of call.settings.extraHeaders) {
    // What must not be kept, or shared, stays so.
    if (name === 'cache-control' && /^(no-store|private)/.test(String(headers[name]))) continue;
    if (value) headers[name] = value;
    else delete headers[name];
  }
  if (status >= 400 && !request.complete && request.method !== 'GET') discardBody(request);
  response.writeHead(status, headers);
  if (call.isFast && status === 200) keepShape(headers);
}

function write(call: Call, content: Content<unknown>): Eventual<void> {
  const { request, response } = call;
  const { data, stream, type, compression = 'identity' } = content;
  const status = statusOf(content);
  const control = cacheControl(call, content);
  const headers: OutgoingHttpHeaders = control ? { 'cache-control': control } : {};
  if (content.headers) Object.assign(headers, content.headers);
  if (data !== undefined && (compression !== 'identity' || isPackable(type))) varyBy(headers, 'Accept-Encoding');

  const canRevalidate = status === 200 && headers['cache-control'] !== 'no-store';
  const etag = canRevalidate ? (content.etag ?? (data === undefined ? undefined : etagOf(data))) : undefined;
  // Weak, since every encoding of a body shares it.
  if (etag) headers.etag = `W/"${etag}"`;
  const isKnown = etag !== undefined && clientHas(call, etag);
  if (isKnown || status === 204) {
    writeHead(call, isKnown ? 304 : 204, headers);
    return void response.end();
  }

  if (type) headers['content-type'] = type;
  if (stream) {
    writeHead(call, status, headers);
    if (request.method === 'HEAD') return void response.end();
    response.flushHeaders();
    return pipeline(stream, response);
  }

  const body: Packed = { data: typeof data === 'object' ? data : Buffer.from(data ?? ''), compression };
  const target = chooseCompression(body, type, call.config.compression, request.headers['accept-encoding']);
  return andThen(target === compression ? body : recode(body, target, call.config.compression, type), (sent) => {
    if (target !== 'identity') headers['content-encoding'] = target;
    headers['content-length'] = sent.data.length;
    writeHead(call, status, headers);
    response.end(sent.data);
  });
}

function sendOr(call: Call, content: Content<unknown>, onFailure: (call: Call, error: unknown) => void): void {
  try {
    // A handler need not make a body that the client has.
    const isChecked = CHECKS_ANSWERS && !(content.etag && clientHas(call, content.etag));
    const writing = isChecked ? checked(call, content).then((right) => write(call, right)) : write(call, content);
    if (writing instanceof Promise) writing.catch((error: unknown) => onFailure(call, error));
  } catch (error) {
    onFailure(call, error);
  }
}

/** Never throws: a failure becomes a problem document or, once the head has gone, a cut connection. */
export function send(call: Call, content: Content<unknown>): void {
  sendOr(call, content, sendFailure);
}

export function sendFailure(call: Call, error: unknown): void {
  const { response } = call;
  if (response.destroyed) return;
  const content = problem(call, error);
  if (response.headersSent) response.destroy();
  else sendOr(call, content, () => response.destroy());
}
