import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#libs/service-kit';

@Module({})
class StyleModule {}

export const service: ServiceDefinition = { name: 'style', module: StyleModule };
