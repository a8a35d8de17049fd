import { Controller, Inject, type OnModuleInit } from '@nestjs/common';
import { warnOnce } from '#libs/core/telemetry';
import { api, type TileJson } from '#libs/service/http-api';
import { Dispatcher, json, Route, type Call } from '../http/index.js';
import { addressOf } from './coord.js';
import { KnownSources } from './known-sources.js';
import { TileJsonIndex } from './tilejson-index.js';
import { tileJsonOf } from './tilejson.js';
import { Tiles } from './tiles.js';

/** The usual form of a tile's path. The router has the rest, such as ids with escapes in them. */
const PLAIN_TILE_PATH = /^\/data\/([^/%]+)\/(\d+)\/(\d+)\/(\d+)\.(pbf|mvt|mlt|png|jpg|jpeg|webp|avif)$/;

function matchPlainTile(path: string): Call['params'] | undefined {
  const match = PLAIN_TILE_PATH.exec(path);
  return match ? { source: match[1], z: match[2], x: match[3], y: match[4], format: match[5] } : undefined;
}

@Controller()
export class DataController implements OnModuleInit {
  constructor(
    @Inject(KnownSources) private readonly knownSources: KnownSources,
    @Inject(Tiles) private readonly tiles: Tiles,
    @Inject(TileJsonIndex) private readonly index: TileJsonIndex,
    @Inject(Dispatcher) private readonly dispatcher: Dispatcher,
  ) {}

  onModuleInit(): void {
    const route = api.tiles.tile;
    this.dispatcher.addFastPath({ route, match: matchPlainTile, handle: (call) => this.tile(call) });
  }

  @Route(api.tiles.index)
  async all(call: Call) {
    if (call.config.server.compat === 'martin' && this.index.asMartin) return json(await this.index.asMartin(call));
    return json(await this.everything(call));
  }

  @Route(api.raster.index256)
  async allSmall(call: Call) {
    return json(await this.everything(call, 256));
  }

  @Route(api.raster.index512)
  async allLarge(call: Call) {
    return json(await this.everything(call, 512));
  }

  @Route(api.tiles.sources)
  async sources(call: Call) {
    return json(await this.tileJsons(call));
  }

  @Route(api.tiles.tileJson)
  async tileJson(call: Call) {
    const id = call.param('source');
    call.grant.requireSource(id);
    return json(tileJsonOf(call, await this.knownSources.describe(id)));
  }

  @Route(api.tiles.tile)
  tile(call: Call) {
    const absent = call.config.server.compat === 'tileserver-gl' ? 'not-found' : 'invalid';
    return this.tiles.serve(call, call.param('source'), addressOf(call, absent), call.param('format'));
  }

  private async everything(call: Call, sizePx?: number): Promise<TileJson[]> {
    return (await Promise.all([this.tileJsons(call), this.index.list(call, sizePx)])).flat();
  }

  private async tileJsons(call: Call): Promise<TileJson[]> {
    const listed = await this.knownSources.list(call.grant);
    for (const { id, error } of listed) if (error) warnOnce(error.message, { source: id });
    return listed.flatMap(({ source }) => (source ? [tileJsonOf(call, source)] : []));
  }
}
