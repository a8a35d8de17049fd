import { Global, Module } from '@nestjs/common';
import { DataController } from './data.controller.js';
import { SourceCatalog } from './source-catalog.js';
import { TileJsonIndex } from './tilejson-index.js';
import { Tiles } from './tiles.js';

const providers = [SourceCatalog, Tiles, TileJsonIndex];

@Global()
@Module({ controllers: [DataController], providers, exports: providers })
export class TilesModule {}
