import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#libs/service-kit';

@Module({})
class BuildModule {}

export const service: ServiceDefinition = { name: 'build', module: BuildModule };
