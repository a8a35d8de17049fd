import { Controller, Inject, type OnModuleInit } from '@nestjs/common';
import { isUnavailable, messageOf } from '#libs/core/errors';
import { warnOnce } from '#libs/core/telemetry';
import { api, type TileJson } from '#libs/service/http-api';
import { json, Route, type Call } from '../http/index.js';
import { TileJsonIndex } from '../tiles/index.js';
import { askedTileFormat, rasterTileJson } from './raster-tilejson.js';
import { RenderedStyles } from './rendered-styles.js';

@Controller()
export class TileJsonController implements OnModuleInit {
  constructor(
    @Inject(RenderedStyles) private readonly styles: RenderedStyles,
    @Inject(TileJsonIndex) private readonly index: TileJsonIndex,
  ) {}

  /** The sources in `/index.json` are still of use while the style service is unavailable. */
  onModuleInit(): void {
    this.index.add((call, sizePx) =>
      this.tileJsons(call, sizePx).catch((error: unknown) => {
        if (!isUnavailable(error)) throw error;
        warnOnce(`/index.json lacks the rendered styles: ${messageOf(error)}`);
        return [];
      }),
    );
  }

  @Route(api.raster.list)
  async all(call: Call) {
    return json(await this.tileJsons(call));
  }

  @Route(api.raster.list256)
  async allSmall(call: Call) {
    return json(await this.tileJsons(call, 256));
  }

  @Route(api.raster.list512)
  async allLarge(call: Call) {
    return json(await this.tileJsons(call, 512));
  }

  @Route(api.raster.tileJson)
  async one(call: Call) {
    return json(await this.tileJson(call));
  }

  @Route(api.raster.tileJson256)
  async small(call: Call) {
    return json(await this.tileJson(call, 256));
  }

  @Route(api.raster.tileJson512)
  async large(call: Call) {
    return json(await this.tileJson(call, 512));
  }

  private async tileJson(call: Call, sizePx?: number): Promise<TileJson> {
    return rasterTileJson(call, await this.styles.describe(call), sizePx, askedTileFormat(call.query));
  }

  private async tileJsons(call: Call, sizePx?: number): Promise<TileJson[]> {
    const format = askedTileFormat(call.query);
    return (await this.styles.list(call)).map((style) => rasterTileJson(call, style, sizePx, format));
  }
}
