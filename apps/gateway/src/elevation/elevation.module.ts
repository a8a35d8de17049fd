import { Module } from '@nestjs/common';
import { ElevationController } from './elevation.controller.js';

@Module({ controllers: [ElevationController] })
export class ElevationModule {}
