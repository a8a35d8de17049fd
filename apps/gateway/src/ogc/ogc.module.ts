import { Module } from '@nestjs/common';
import { RenderedModule } from '../rendered/rendered.module.js';
import { Collections } from './collections.js';
import { OgcController } from './ogc.controller.js';
import { OgcTilesController } from './tiles.controller.js';

@Module({ imports: [RenderedModule], controllers: [OgcController, OgcTilesController], providers: [Collections] })
export class OgcModule {}
