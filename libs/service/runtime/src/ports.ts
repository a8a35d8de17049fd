// The gateway's two ports. It opens them itself, or a primary does so for its workers.
import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { TilewrightError } from '#libs/core/errors';
import type { Config } from '#libs/platform/config';
import { isLoopback } from '#libs/platform/keys';
import { cannotListen, parseAddress, type Address } from './address.js';

export interface Port extends Address {
  isAdmin: boolean;
}

export const BACKLOG = 4096;

/** The admin port, if there is one, and then the public one. */
export function portsOf({ server }: Config): Port[] {
  const { host, port, admin_bind, local_console, ui } = server;
  const bound = admin_bind ? parseAddress(admin_bind) : undefined;
  // The console gets a port of its own, as a proxy on this machine would open the public one to everybody.
  const ofConsole = local_console && ui ? { host: '127.0.0.1', port: 0 } : undefined;
  // Port 0 is how a config switches the admin listener off.
  const admin = bound?.port ? bound : ofConsole;
  return [...(admin ? [{ ...admin, isAdmin: true }] : []), { host, port, isAdmin: false }];
}

export function requireTokenOffLoopback(ports: Port[], { auth }: Config): void {
  const open = ports.find(({ isAdmin, host }) => isAdmin && !isLoopback(host));
  if (!open || auth.admin_token) return;
  const message = `The admin listener on ${open.host} needs a token. Set [auth] admin_token, or bind it to 127.0.0.1.`;
  throw new TilewrightError('invalid', 'admin_token_unset', message);
}

/** Gives the port with the number that it got. */
export async function listenOn(server: Server, { host, port, isAdmin }: Port): Promise<Port> {
  await once(server.listen({ host, port, backlog: BACKLOG }), 'listening').catch((cause: unknown) => {
    throw cannotListen({ host, port }, isAdmin ? '[server] admin_bind' : '--host and --port', cause);
  });
  return { host, port: (server.address() as AddressInfo).port, isAdmin };
}
