import { Global, Module } from '@nestjs/common';
import { Front } from './front.js';
import { Gate } from './gate.js';
import { KeepAlive } from './keep-alive.js';
import { Listeners } from './listeners.js';
import { ResponseCache } from './response-cache.js';

@Global()
@Module({ providers: [KeepAlive, Front, Gate, Listeners, ResponseCache], exports: [Front, Listeners, ResponseCache] })
export class HttpModule {}
