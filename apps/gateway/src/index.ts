import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#libs/service/runtime';
import { BuildsModule } from './builds/builds.module.js';
import { ElevationModule } from './elevation/elevation.module.js';
import { FeaturesModule } from './features/features.module.js';
import { GridsModule } from './grids/grids.module.js';
import { createApp } from './http/app.js';
import { HttpModule } from './http/http.module.js';
import { MartinModule } from './martin/martin.module.js';
import { OgcModule } from './ogc/ogc.module.js';
import { PurgeModule } from './purge/purge.module.js';
import { RenderedModule } from './rendered/rendered.module.js';
import { SearchModule } from './search/search.module.js';
import { StatusModule } from './status/status.module.js';
import { StylesModule } from './styles/styles.module.js';
import { TilesModule } from './tiles/tiles.module.js';
import { UploadsModule } from './uploads/uploads.module.js';
import { ViewerModule } from './viewer/viewer.module.js';

export { Listeners } from './http/listeners.js';

@Module({
  imports: [
    // One module for each subject.
    HttpModule,
    SearchModule,
    StatusModule,
    TilesModule,
    BuildsModule,
    StylesModule,
    RenderedModule,
    OgcModule,
    FeaturesModule,
    GridsModule,
    ElevationModule,
    PurgeModule,
    MartinModule,
    UploadsModule,
    ViewerModule,
  ],
})
class GatewayModule {}

export const service: ServiceDefinition = { name: 'gateway', module: GatewayModule, createApp };
