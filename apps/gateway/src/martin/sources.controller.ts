// These routes start with a parameter, so the router tries them only after every route that starts with a fixed name.
import { Controller, Inject, type OnModuleInit } from '@nestjs/common';
import { RevalidatingCache } from '#libs/platform/cache';
import { DATABASE, type DatabaseService, type ListPublishedResponse } from '#libs/service/contracts';
import { hasCode, TilewrightError, toTilewrightError } from '#libs/core/errors';
import { api } from '#libs/service/http-api';
import { Dispatcher, json, Route, segment, type Call } from '../http/index.js';
import { routeNotFound } from '../http/problem.js';
import { addressOf, KnownSources, tileJsonOf, Tiles, type KnownSource } from '../tiles/index.js';

/** The usual form of a tile's path. `/files/1/2/3` is the one other route that can look like it. */
const PLAIN_TILE_PATH = /^\/(?!files\/)([^/%]+)\/(\d+)\/(\d+)\/(\d+(?:\.\w+)?)$/;

function matchPlainTile(path: string): Call['params'] | undefined {
  const match = PLAIN_TILE_PATH.exec(path);
  return match ? { source: match[1], z: match[2], x: match[3], y: match[4] } : undefined;
}

const isUnknownSource = (error: unknown) =>
  hasCode(error, 'source_not_found') && toTilewrightError(error).kind === 'not-found';

@Controller()
export class SourcesController implements OnModuleInit {
  private readonly published = new RevalidatingCache<ListPublishedResponse>(() =>
    this.database.listPublished({ rescan: false }),
  );

  constructor(
    @Inject(KnownSources) private readonly knownSources: KnownSources,
    @Inject(Tiles) private readonly tiles: Tiles,
    @Inject(DATABASE.token) private readonly database: DatabaseService,
    @Inject(Dispatcher) private readonly dispatcher: Dispatcher,
  ) {}

  onModuleInit(): void {
    this.dispatcher.addFastPath({
      route: api.martin.tile,
      match: matchPlainTile,
      handle: (call) => this.tile(call),
    });
  }

  @Route(api.martin.tileJson)
  async tileJson(call: Call) {
    const name = call.param('source');
    const id = name.replace(/\.json$/, '');
    const source = await this.describe(call, id);
    const extension = id === name ? '' : `.${source.metadata.format}`;
    return json(tileJsonOf(call, source, `/${segment(id)}/{z}/{x}/{y}${extension}`));
  }

  @Route(api.martin.tile)
  tile(call: Call) {
    if (!/^-?\d/.test(call.param('z'))) throw routeNotFound(call);
    return this.serve(call, call.param('source'));
  }

  @Route(api.martin.functionTileJson)
  async functionTileJson(call: Call) {
    const source = await this.describe(call, await this.sourceOfFunction(call));
    return json(tileJsonOf(call, source, `/rpc/${segment(call.param('function'))}/{z}/{x}/{y}.pbf`));
  }

  @Route(api.martin.functionTile)
  async functionTile(call: Call) {
    return this.serve(call, await this.sourceOfFunction(call));
  }

  private serve(call: Call, id: string) {
    const name = call.param('y');
    const dot = name.indexOf('.');
    const coord = addressOf({ params: { z: call.params.z, x: call.params.x, y: dot < 0 ? name : name.slice(0, dot) } });
    return dot < 0 ? this.tiles.negotiate(call, id, coord) : this.tiles.serve(call, id, coord, name.slice(dot + 1));
  }

  /** A path of one segment that names no source is as likely a mistyped route. */
  private async describe(call: Call, id: string): Promise<KnownSource> {
    if (!id) throw routeNotFound(call);
    call.grant.requireSource(id);
    try {
      return await this.knownSources.describe(id);
    } catch (error) {
      if (!isUnknownSource(error) || id.includes(',')) throw error;
      const message = `There is no route or source ${call.path}. /openapi.json lists the routes, and /catalog the sources.`;
      throw new TilewrightError('not-found', 'route_not_found', message);
    }
  }

  private async sourceOfFunction(call: Call): Promise<string> {
    const name = call.param('function');
    const findIn = ({ functions }: ListPublishedResponse) =>
      functions.find(({ source }) => source === name) ??
      functions.find((one) => `${one.schema}.${one.function}` === name);
    const found = findIn(await this.published.get()) ?? findIn(await this.database.listPublished({ rescan: true }));
    if (found) return found.source;
    throw new TilewrightError(
      'not-found',
      'source_not_found',
      `There is no function "${name}". /rpc/index.json lists them.`,
    );
  }
}
