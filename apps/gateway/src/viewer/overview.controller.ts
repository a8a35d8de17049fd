import { Controller, Inject } from '@nestjs/common';
import { hideLocations, messageOf } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { isLoopback } from '#libs/platform/keys';
import { formatAddress, Peers } from '#libs/service/runtime';
import { api } from '#libs/service/http-api';
import { json, Route, type Call } from '../http/index.js';
import { whyNotLocal } from '../http/access-guard.js';
import { Listeners } from '../http/listeners.js';
import { routeNotFound } from '../http/problem.js';
import { KnownStyles } from '../styles/index.js';
import { KnownSources, tileJsonOf } from '../tiles/index.js';

@Controller()
export class OverviewController {
  constructor(
    @Inject(KnownSources) private readonly sources: KnownSources,
    @Inject(KnownStyles) private readonly styles: KnownStyles,
    @Inject(Peers) private readonly peers: Peers,
    @Inject(Listeners) private readonly listeners: Listeners,
  ) {}

  @Route(api.viewer.overview)
  async overview(call: Call) {
    const { ui, compat, disable_ogc } = call.config.server;
    if (!ui) throw routeNotFound(call);
    // A service that is unavailable should not hide what the other has.
    const problems: string[] = [];
    const orNone = (error: unknown) => {
      problems.push(hideLocations(messageOf(error)));
      return [];
    };
    const [sources, styles] = await Promise.all([
      this.listSources(call).catch(orNone),
      this.peers.has('style') ? this.listStyles(call).catch(orNone) : [],
    ]);
    return json({
      version: VERSION,
      base_url: call.urls.base,
      is_admin_port: call.listener.isAdmin,
      admin_url: this.adminUrlFor(call),
      has_renderer: this.peers.has('renderer'),
      has_search: this.peers.has('search'),
      has_ogc: !disable_ogc,
      compat,
      sources,
      styles,
      problems,
    });
  }

  private adminUrlFor(call: Call): string | undefined {
    const address = this.listeners.ports.find(({ isAdmin }) => isAdmin);
    const isLocal = isLoopback(call.request.socket.remoteAddress ?? '') && !whyNotLocal(call);
    return address && isLocal && isLoopback(address.host) ? `http://${formatAddress(address)}` : undefined;
  }

  private async listSources(call: Call) {
    return (await this.sources.list(call.grant)).map(({ id, type, source, error }) => ({
      id,
      type,
      tilejson: source && tileJsonOf(call, source),
      warnings: source?.warnings ?? [],
      error: error && hideLocations(error.message),
    }));
  }

  private async listStyles(call: Call) {
    return (await this.styles.list(call.grant)).map(({ id, name, sources, serveData, serveRendered, error }) => ({
      id,
      name,
      sources,
      serve_data: serveData,
      serve_rendered: serveRendered,
      error,
    }));
  }
}
