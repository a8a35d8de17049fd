import { Module } from '@nestjs/common';
import type { ServiceDefinition } from '#libs/service-kit';

@Module({})
class RendererModule {}

export const service: ServiceDefinition = { name: 'renderer', module: RendererModule };
