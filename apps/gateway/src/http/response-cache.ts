import { Inject, Injectable } from '@nestjs/common';
import { TieredCache, type CacheSettings } from '#libs/cache';
import type { Config } from '#libs/config';
import { LiveConfig, Platform } from '#libs/service-kit';
import { gauge } from '#libs/telemetry';

function settingsOf({ cache }: Config): CacheSettings {
  return { maxBytes: cache.enabled ? cache.max_size_mb * 1024 * 1024 : 0, ttlSecs: cache.ttl_seconds };
}

/** The gateway's one cache. A key starts with its kind, such as `tile:`. A reload empties the memory tier. */
@Injectable()
export class ResponseCache extends TieredCache {
  constructor(@Inject(LiveConfig) config: LiveConfig, @Inject(Platform) platform: Platform) {
    super(settingsOf(config.current), platform.cacheRedis);
    config.onReload((next) => ({ commit: () => this.reset(settingsOf(next)) }));
    gauge('cache_memory_bytes', 'Size of the in-process cache', (report) => report(this.memoryBytes));
  }
}
