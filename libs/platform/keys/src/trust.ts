import { timingSafeEqual } from 'node:crypto';
import { TilewrightError } from '#libs/core/errors';

/** Takes a name or an address, with IPv6 in brackets or not. */
export function isLoopback(host: string): boolean {
  return /^(localhost|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/** The credential of an `Authorization: Bearer` header. */
export function bearerOf(authorization: string | undefined): string | undefined {
  return authorization && /^Bearer +(.+)$/i.exec(authorization)?.[1];
}

/** Compares in a time that does not depend on where the two differ. */
export function isToken(given: string | undefined, token: string | undefined): boolean {
  if (!given || !token) return false;
  const [theirs, ours] = [Buffer.from(given), Buffer.from(token)];
  const isAsLong = theirs.length === ours.length;
  return timingSafeEqual(isAsLong ? theirs : ours, ours) && isAsLong;
}

/** The rule for changing state: the admin token wherever one is set, and with none, a listener on loopback. */
export function requireAdmin(given: string | undefined, token: string | undefined, listenHost: string): void {
  if (token ? isToken(given, token) : isLoopback(listenHost)) return;
  if (token) {
    const message = 'This needs the admin token. Send "Authorization: Bearer" and the value of [auth] admin_token.';
    throw new TilewrightError('unauthenticated', 'admin_token_required', message);
  }
  const message = `A listener on ${listenHost} changes nothing without an admin token. Set [auth] admin_token, or listen on 127.0.0.1.`;
  throw new TilewrightError('forbidden', 'admin_token_unset', message);
}
