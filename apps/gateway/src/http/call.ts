import type { IncomingMessage, ServerResponse } from 'node:http';
import { messageOf, TilewrightError } from '#libs/core/errors';
import type { Config } from '#libs/platform/config';
import { Grant } from '#libs/platform/keys';
import { decodeText, exceededJsonLimit, firstUndecodableLine } from '#libs/core/text';
import { parseArgs, parseLongBody, type Args, type Body, type RouteSpec } from '#libs/service/http-api';
import { Departure } from './departure.js';
import type { Settings } from './settings.js';
import { Urls } from './urls.js';

export interface Listener {
  host: string;
  isAdmin: boolean;
}

const calls = new WeakMap<IncomingMessage, Call>();
const NOTHING = new Grant({ sources: [], styles: [] });
const ONLY_A_KEY = /^\?key=[\w.~-]*$/;
const MAX_JSON_BYTES = 1024 * 1024;
/** So many values are more than any body of that size has that a route takes. */
const JSON_LIMITS = { depth: 64, values: 200_000 };

/** One request. What few requests need is worked out on first use. */
export class Call {
  /** Still percent-encoded, and without `prefix`. */
  readonly path: string;
  /** `[server] route_prefix`, if the request had it. */
  readonly prefix: string;
  route?: RouteSpec;
  /** Whether it took a fast path, as only tiles do. */
  isFast = false;
  /** The path's parameters, decoded. */
  params: Record<string, string | undefined> = {};
  /** What the caller may read. */
  grant = NOTHING;
  /** The query as it was sent, with its `?`. */
  readonly search: string;
  private parsedQuery?: URLSearchParams;
  private builtUrls?: Urls;
  private gone?: AbortController;

  constructor(
    readonly request: IncomingMessage,
    readonly response: ServerResponse,
    readonly listener: Listener,
    readonly settings: Settings,
  ) {
    const target = request.url ?? '/';
    const mark = target.indexOf('?');
    const path = mark < 0 ? target : target.slice(0, mark);
    const { routePrefix } = settings;
    this.prefix = routePrefix && (path === routePrefix || path.startsWith(`${routePrefix}/`)) ? routePrefix : '';
    this.path = path.slice(this.prefix.length);
    this.search = mark < 0 ? '' : target.slice(mark);
    // The router reads it from there.
    if (this.prefix) request.url = this.path + this.search;
  }

  static of(request: IncomingMessage): Call {
    return calls.get(request)!;
  }

  /** Lets `Call.of` find this call, for code that the framework hands only the request. */
  remember(): void {
    calls.set(this.request, this);
  }

  get config(): Config {
    return this.settings.config;
  }

  get query(): URLSearchParams {
    return (this.parsedQuery ??= new URLSearchParams(this.search));
  }

  get urls(): Urls {
    return (this.builtUrls ??= new Urls(this));
  }

  /** Aborts when the client leaves before it has its answer. */
  get signal(): AbortSignal {
    if (!this.gone) {
      const gone = (this.gone = new AbortController());
      if (this.response.destroyed) gone.abort();
      else this.response.on('close', () => this.response.writableFinished || gone.abort());
    }
    return this.gone.signal;
  }

  /** In place of `signal`, for waiting on the cache. */
  get departure(): Departure {
    return new Departure(this.response);
  }

  /** As `query.get`. Most queries of a tile are empty or hold only a key, and are not worth parsing. */
  inQuery(name: string): string | null {
    if (!this.search) return null;
    if (!ONLY_A_KEY.test(this.search)) return this.query.get(name);
    return name === 'key' ? this.search.slice('?key='.length) : null;
  }

  /** A parameter that the route's path names. */
  param(name: string): string {
    return this.params[name] ?? this.params['*'] ?? '';
  }

  /** `name` is in lower case. */
  header(name: string): string | undefined {
    const value = this.request.headers[name];
    return Array.isArray(value) ? value[0] : value;
  }

  /** The parameters that `route` declares, checked and typed. */
  args<Route extends RouteSpec>(route: Route): Args<Route> {
    return parseArgs(route, this);
  }

  /** The JSON body that `route` declares, checked and typed. An empty one has no fields. */
  async json<Route extends RouteSpec>(route: Route): Promise<Body<Route>> {
    return parseLongBody(route, (await this.readJson()) ?? {});
  }

  /** The request's body. A larger one than `maxBytes` is refused, at once if it declares its length. */
  body(maxBytes: number): AsyncIterable<Buffer> {
    const { request } = this;
    const check = (bytes: number) => {
      if (!(bytes > maxBytes)) return;
      const message = `The request's body is over the limit of ${maxBytes.toLocaleString('en')} bytes. Send less.`;
      throw new TilewrightError('too-large', 'body_too_large', message);
    };
    check(Number(this.header('content-length')));
    return (async function* () {
      let bytes = 0;
      // The socket stays open when the loop is left, so that the client can be told why.
      for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
        check((bytes += chunk.length));
        yield chunk;
      }
    })();
  }

  async readText(maxBytes: number): Promise<string> {
    const chunks: Buffer[] = [];
    for await (const chunk of this.body(maxBytes)) chunks.push(chunk);
    const bytes = Buffer.concat(chunks);
    const line = firstUndecodableLine(bytes);
    if (line === undefined) return decodeText(bytes);
    throw new TilewrightError(
      'invalid',
      'body_not_utf8',
      `Line ${line} of the request's body is not UTF-8. Send it as UTF-8.`,
    );
  }

  /** Undefined for an empty body. */
  async readJson(maxBytes = MAX_JSON_BYTES): Promise<unknown> {
    const text = await this.readText(maxBytes);
    const excess = exceededJsonLimit(text, JSON_LIMITS);
    if (excess === 'depth') {
      const message = `The request's body nests more than ${JSON_LIMITS.depth} deep. Flatten it.`;
      throw new TilewrightError('invalid', 'body_too_deep', message);
    }
    if (excess) {
      const message = `The request's body has over ${JSON_LIMITS.values.toLocaleString('en')} values. Send less.`;
      throw new TilewrightError('too-large', 'body_too_large', message);
    }
    try {
      return text.trim() ? JSON.parse(text) : undefined;
    } catch (cause) {
      throw new TilewrightError('invalid', 'body_not_json', `The request's body is not JSON: ${messageOf(cause)}.`);
    }
  }
}
