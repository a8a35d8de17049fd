import { Module } from '@nestjs/common';
import { BUILD } from '#libs/service/contracts';
import { BuildStores, openBuildStores } from '#libs/osm/jobs';
import { EventBus } from '#libs/platform/events';
import { LiveConfig, Platform, type ServiceDefinition } from '#libs/service/runtime';
import { BuildServer } from './build.server.js';
import { ExtractBuilder } from './extract-builder.js';
import { Follower } from './follower.js';
import { WorkerHost } from './worker-host.js';

@Module({
  providers: [
    {
      provide: BuildStores,
      inject: [LiveConfig, EventBus, Platform],
      useFactory: (config: LiveConfig, events: EventBus, { mode }: Platform) =>
        openBuildStores(config.current, events, { isPod: mode === 'pod' }),
    },
    WorkerHost,
    ExtractBuilder,
    Follower,
    { provide: BUILD.token, useClass: BuildServer },
  ],
  exports: [BUILD.token],
})
class BuildModule {}

export const service: ServiceDefinition = { name: 'build', module: BuildModule };
