import { Module } from '@nestjs/common';
import { OverviewController } from './overview.controller.js';
import { ViewerController } from './viewer.controller.js';

@Module({ controllers: [ViewerController, OverviewController] })
export class ViewerModule {}
