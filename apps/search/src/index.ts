import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#libs/service-kit';

@Module({})
class SearchModule {}

export const service: ServiceDefinition = { name: 'search', module: SearchModule };
