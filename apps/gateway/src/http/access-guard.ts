import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { TilewrightError } from '#libs/core/errors';
import { bearerOf, Grant, isLoopback, isToken, RateLimiter, RedisLeases, requireAdmin } from '#libs/platform/keys';
import { Platform } from '#libs/service/runtime';
import { api, type RouteSpec } from '#libs/service/http-api';
import { andThen, type Eventual } from './and-then.js';
import type { Call } from './call.js';
import { routeNotFound } from './problem.js';
import { callOf, ROUTE_METADATA } from './route.js';

const parseUrl = (text: string | undefined) => (text ? URL.parse(text) : null);

/** A browser lets any page send requests to loopback, and DNS rebinding lets it read the answers. */
export function whyNotLocal(call: Call): string | undefined {
  const host = call.header('host');
  const origin = call.header('origin');
  if (!isLoopback(parseUrl(`http://${host}`)?.hostname ?? '')) return `it names the host "${host}"`;
  if (call.header('x-forwarded-for') ?? call.header('forwarded')) return 'it came through a proxy';
  const isCrossSite = ['cross-site', 'same-site'].includes(call.header('sec-fetch-site') ?? '');
  if (isCrossSite || (origin && parseUrl(origin)?.host !== host)) return 'it came from a page of another site';
  return undefined;
}

function admitAdmin(call: Call): void {
  const token = call.config.auth.admin_token;
  requireAdmin(bearerOf(call.header('authorization')), token, call.listener.host);
  const reason = token ? undefined : whyNotLocal(call);
  if (!reason) return;
  const message = `This request was refused because ${reason}. Call localhost directly, or set [auth] admin_token and send it.`;
  throw new TilewrightError('forbidden', 'request_not_local', message);
}

/** Operators read everything without a key. */
function isOperator(call: Call): boolean {
  const token = call.config.auth.admin_token;
  if (token) return isToken(bearerOf(call.header('authorization')), token);
  return call.listener.isAdmin && !whyNotLocal(call);
}

const VIEWER_ROUTES = new Set<RouteSpec>(Object.values(api.viewer));

function isSwitchedOff(call: Call, route: RouteSpec): boolean {
  const { ui_local_only, disable_ogc, compat } = call.config.server;
  if (disable_ogc && /^\/ogc(\/|$)/.test(route.path)) return true;
  if (!ui_local_only || call.listener.isAdmin || !VIEWER_ROUTES.has(route)) return false;
  // There it is a redirect.
  if (route === api.viewer.bareStyle && compat === 'martin') return false;
  const isProxied = (call.header('x-forwarded-for') ?? call.header('forwarded')) !== undefined;
  return isProxied || !isLoopback(call.request.socket.remoteAddress?.replace(/^::ffff:/, '') ?? '');
}

/** Decides whether a call may use its route, and what it may read. */
@Injectable()
export class AccessGuard implements CanActivate {
  /** Adds the sources that some styles draw. The styles module sets it. */
  addSourcesOf!: (styles: string[], grant: Grant) => Eventual<Grant>;
  private readonly limiter: RateLimiter;

  constructor(@Inject(Platform) platform: Platform) {
    this.limiter = new RateLimiter(platform.primary?.limits ?? (platform.redis && new RedisLeases(platform.redis)));
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const call = callOf(context);
    call.params = context.switchToHttp().getRequest<FastifyRequest<{ Params: Call['params'] }>>().params;
    await this.admit(call, Reflect.getMetadata(ROUTE_METADATA, context.getHandler()) as RouteSpec);
    return true;
  }

  /** Throws or rejects to refuse. There is something to await only when a key's limit or styles must be asked for. */
  admit(call: Call, route: RouteSpec): Eventual<void> {
    if ((route.adminPortOnly && !call.listener.isAdmin) || isSwitchedOff(call, route)) throw routeNotFound(call);
    call.route = route;
    if (route.access === 'open') return undefined;
    if (route.access === 'admin') admitAdmin(call);
    else if (!call.settings.keyring.isEmpty && !isOperator(call)) return this.admitKey(call);
    call.grant = Grant.EVERYTHING;
    return undefined;
  }

  private admitKey(call: Call): Eventual<void> {
    const given = call.inQuery('key') ?? call.header('x-api-key') ?? bearerOf(call.header('authorization'));
    const originOf = () => call.header('origin') ?? parseUrl(call.header('referer'))?.origin;
    const { grant, drawnStyles, digest, requestsPerMinute } = call.settings.keyring.authenticate(given, originOf);
    call.grant = grant;
    const counted = requestsPerMinute ? this.limiter.take(digest, requestsPerMinute) : undefined;
    if (!drawnStyles) return counted;
    const widened = andThen<void, Grant>(counted, () => this.addSourcesOf(drawnStyles, grant));
    return andThen(widened, (wider) => void (call.grant = wider));
  }
}
