import { Controller, Inject, type OnModuleInit } from '@nestjs/common';
import { TilewrightError } from '#libs/core/errors';
import { TILE_SIZES_PX } from '#libs/render/pool';
import { api, type RouteSpec } from '#libs/service/http-api';
import { Dispatcher, Route, type Call, type Content } from '../http/index.js';
import { coordOf } from '../tiles/index.js';
import { defaultSizePx, langOf, splitImageName } from './parameters.js';
import { RenderedStyles } from './rendered-styles.js';
import { Renderings } from './renderings.js';

/** The usual forms of a tile's path, which skip the router. It has the rest, such as ids with escapes in them. */
const PLAIN_PATH = /^\/styles\/(?<style>[^/%]+)\/(?<z>\d+)\/(?<x>\d+)\/(?<image>\d[\w@.]*)$/;
const PLAIN_MARTIN_PATH = /^\/style\/(?<style>[^/%]+)\/(?<z>\d+)\/(?<x>\d+)\/(?<image>\d[\w@.]*)$/;
const PLAIN_SIZED_PATH = /^\/styles\/(?<style>[^/%]+)\/(?<size>256|512)\/(?<z>\d+)\/(?<x>\d+)\/(?<image>\d[\w@.]*)$/;

@Controller()
export class RasterTilesController implements OnModuleInit {
  constructor(
    @Inject(RenderedStyles) private readonly styles: RenderedStyles,
    @Inject(Renderings) private readonly renderings: Renderings,
    @Inject(Dispatcher) private readonly dispatcher: Dispatcher,
  ) {}

  onModuleInit(): void {
    this.addFastPath(api.raster.tile, PLAIN_PATH, (call) => this.tile(call));
    this.addFastPath(api.raster.sizedTile, PLAIN_SIZED_PATH, (call) => this.sizedTile(call));
    this.addFastPath(api.martin.styleTile, PLAIN_MARTIN_PATH, (call) => this.martinTile(call));
  }

  @Route(api.raster.tile)
  tile(call: Call): Promise<Content> {
    return this.serve(call, defaultSizePx(call));
  }

  @Route(api.raster.sizedTile)
  sizedTile(call: Call): Promise<Content> {
    const sizePx = TILE_SIZES_PX.find((known) => String(known) === call.param('size'));
    if (sizePx) return this.serve(call, sizePx);
    throw new TilewrightError('invalid', 'size_invalid', `"${call.param('size')}" is not a tile size. Use 256 or 512.`);
  }

  @Route(api.martin.styleTile)
  martinTile(call: Call): Promise<Content> {
    return this.serve(call, 512);
  }

  private addFastPath(route: RouteSpec, path: RegExp, handle: (call: Call) => Promise<Content>): void {
    this.dispatcher.addFastPath({ route, match: (given) => path.exec(given)?.groups, handle });
  }

  private async serve(call: Call, sizePx: number): Promise<Content> {
    const style = await this.styles.describe(call);
    const { stem, scale, format } = splitImageName(call.param('image'));
    const { z, x, y } = coordOf({ params: { z: call.params.z, x: call.params.x, y: stem } }, 'invalid', style.grid);
    return this.renderings.tile(call, style, { z, x, y, sizePx }, { scale, format, lang: langOf(call) });
  }
}
