import { Module } from '@nestjs/common';
import { GridsController } from './grids.controller.js';

@Module({ controllers: [GridsController] })
export class GridsModule {}
