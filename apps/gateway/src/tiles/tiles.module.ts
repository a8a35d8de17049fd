import { Global, Module } from '@nestjs/common';
import { ChangeLogs } from './change-logs.js';
import { DataController } from './data.controller.js';
import { KnownSources } from './known-sources.js';
import { TileJsonIndex } from './tilejson-index.js';
import { Tiles } from './tiles.js';

const providers = [ChangeLogs, KnownSources, Tiles, TileJsonIndex];

@Global()
@Module({ controllers: [DataController], providers, exports: providers })
export class TilesModule {}
