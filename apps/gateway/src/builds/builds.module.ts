import { Module } from '@nestjs/common';
import { BuildsController } from './builds.controller.js';
import { SchedulesController } from './schedules.controller.js';
import { TilesetsController } from './tilesets.controller.js';

@Module({ controllers: [BuildsController, SchedulesController, TilesetsController] })
export class BuildsModule {}
