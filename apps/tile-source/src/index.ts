import { Module } from '@nestjs/common';
import { DATABASE, TILE_SOURCE, UPLOADS } from '#libs/service/contracts';
import type { ServiceDefinition } from '#libs/service/runtime';
import { DatabaseServer } from './database.server.js';
import { SourcesService } from './sources.service.js';
import { TileSourceServer } from './tile-source.server.js';
import { UploadServer } from './upload.server.js';

export { withLocalArchives } from './local-archives.js';

@Module({
  providers: [
    SourcesService,
    { provide: DATABASE.token, useClass: DatabaseServer },
    { provide: TILE_SOURCE.token, useClass: TileSourceServer },
    { provide: UPLOADS.token, useClass: UploadServer },
  ],
  exports: [DATABASE.token, TILE_SOURCE.token, UPLOADS.token],
})
class TileSourceModule {}

export const service: ServiceDefinition = { name: 'tile-source', module: TileSourceModule };
