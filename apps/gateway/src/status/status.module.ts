import { Module } from '@nestjs/common';
import { HealthController } from './health.controller.js';
import { OpenApiController } from './openapi.controller.js';
import { ReloadController } from './reload.controller.js';
import { RuntimeFacts } from './runtime-facts.js';

@Module({ controllers: [HealthController, OpenApiController, ReloadController], providers: [RuntimeFacts] })
export class StatusModule {}
