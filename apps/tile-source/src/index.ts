import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#libs/service-kit';

@Module({})
class TileSourceModule {}

export const service: ServiceDefinition = { name: 'tile-source', module: TileSourceModule };
