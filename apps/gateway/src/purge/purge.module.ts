import { Global, Module } from '@nestjs/common';
import { CacheController } from './cache.controller.js';
import { ExpiryWatcher } from './expiry-watcher.js';
import { Purger } from './purger.js';

@Global()
@Module({ controllers: [CacheController], providers: [Purger, ExpiryWatcher], exports: [Purger] })
export class PurgeModule {}
