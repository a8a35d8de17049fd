import { Global, Module } from '@nestjs/common';
import { FilesController } from './files.controller.js';
import { FontsController } from './fonts.controller.js';
import { KnownStyles } from './known-styles.js';
import { StylesController } from './styles.controller.js';

@Global()
@Module({
  controllers: [StylesController, FontsController, FilesController],
  providers: [KnownStyles],
  exports: [KnownStyles],
})
export class StylesModule {}
