import { once } from 'node:events';
import http from 'node:http';
import { Inject, Injectable } from '@nestjs/common';
import { Lifecycle, listenOn, LiveConfig, Platform, portsOf, requireTokenOffLoopback } from '#libs/service/runtime';
import type { Port } from '#libs/service/runtime';
import { Dispatcher } from './dispatcher.js';

/** A static map's overlays travel in its URL. */
const MAX_HEAD_BYTES = 64 * 1024;
const IDLE_SWEEP_MS = 100;

/** Answers the requests in flight, and closes each connection as it falls idle. */
async function drain(server: http.Server, deadline: AbortSignal, untilClosed?: () => Promise<void>): Promise<void> {
  const sweeper = setInterval(() => server.closeIdleConnections(), IDLE_SWEEP_MS);
  deadline.addEventListener('abort', () => server.closeAllConnections());
  await Promise.all([once(server.close(), 'close'), untilClosed?.()]);
  clearInterval(sweeper);
}

/** The public port, and the admin port, which has the public routes too. */
@Injectable()
export class Listeners {
  readonly ports: Port[] = [];

  constructor(
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(Lifecycle) private readonly lifecycle: Lifecycle,
    @Inject(Platform) private readonly platform: Platform,
    @Inject(Dispatcher) private readonly dispatcher: Dispatcher,
  ) {}

  async open(): Promise<void> {
    const { primary } = this.platform;
    const ports = primary?.ports ?? portsOf(this.config.current);
    // A reload that would leave the listener unguarded is refused too.
    this.config.derive((config) => requireTokenOffLoopback(ports, config));
    for (const port of ports) {
      const server = this.serverFor(port);
      const untilClosed = primary?.accept(port, server);
      this.ports.push(primary ? port : await listenOn(server, port));
      this.lifecycle.onDrain((deadline) => drain(server, deadline, untilClosed));
    }
  }

  private serverFor({ host, isAdmin }: Port): http.Server {
    const keepAliveTimeout = this.config.current.server.keep_alive_secs * 1000;
    // An upload may take as long as it needs; the limit on the time for a request's head still holds.
    const options = { keepAliveTimeout, requestTimeout: 0, headersTimeout: 60_000, maxHeaderSize: MAX_HEAD_BYTES };
    return http.createServer(options, this.dispatcher.handlerFor({ host, isAdmin }));
  }
}
