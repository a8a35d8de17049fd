import { Module } from '@nestjs/common';
import { RasterTilesController } from './raster-tiles.controller.js';
import { RenderedStyles } from './rendered-styles.js';
import { Renderings } from './renderings.js';
import { StaticMapsController } from './static-maps.controller.js';
import { TileJsonController } from './tilejson.controller.js';
import { WmtsController } from './wmts.controller.js';

@Module({
  controllers: [RasterTilesController, StaticMapsController, TileJsonController, WmtsController],
  providers: [RenderedStyles, Renderings],
  exports: [RenderedStyles, Renderings],
})
export class RenderedModule {}
