import { Module } from '@nestjs/common';
import { ViewerController } from './viewer.controller.js';

@Module({ controllers: [ViewerController] })
export class ViewerModule {}
