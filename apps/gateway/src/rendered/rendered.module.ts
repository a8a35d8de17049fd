import { Module } from '@nestjs/common';
import { RasterTilesController } from './raster-tiles.controller.js';
import { RenderedStyles } from './rendered-styles.js';
import { Renderings } from './renderings.js';
import { TileJsonController } from './tilejson.controller.js';

@Module({
  controllers: [RasterTilesController, TileJsonController],
  providers: [RenderedStyles, Renderings],
})
export class RenderedModule {}
