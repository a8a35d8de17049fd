import { Module } from '@nestjs/common';
import { IndexCatalog } from './index-catalog.js';
import { SearchController } from './search.controller.js';

@Module({ controllers: [SearchController], providers: [IndexCatalog] })
export class SearchModule {}
