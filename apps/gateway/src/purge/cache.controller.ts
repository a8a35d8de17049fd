import { randomUUID } from 'node:crypto';
import { Controller, Inject } from '@nestjs/common';
import type { Purged, TieredCache } from '#libs/platform/cache';
import { DATABASE, expiriesOfMessage, type DatabaseService } from '#libs/service/contracts';
import { isUnavailable, toTilewrightError } from '#libs/core/errors';
import { EventBus, type Expiry } from '#libs/platform/events';
import { Platform } from '#libs/service/runtime';
import { api, parseBody } from '#libs/service/http-api';
import { json, ResponseCache, Route, type Call } from '../http/index.js';
import { KnownSources } from '../tiles/index.js';
import { Purger } from './purger.js';

function statusOf({ memoryEntries, memoryBytes, settings }: TieredCache) {
  const { maxBytes, ttlSecs } = settings;
  return {
    enabled: maxBytes > 0,
    entries: memoryEntries,
    bytes: memoryBytes,
    max_bytes: maxBytes,
    ttl_seconds: ttlSecs,
  };
}

type Status = ReturnType<typeof statusOf>;

const sum = (numbers: number[]) => numbers.reduce((total, one) => total + one, 0);

function totalOf(all: Status[]): Status {
  const total = (key: 'entries' | 'bytes' | 'max_bytes') => sum(all.map((status) => status[key]));
  return { ...all[0]!, entries: total('entries'), bytes: total('bytes'), max_bytes: Math.round(total('max_bytes')) };
}

@Controller()
export class CacheController {
  private readonly readAll: () => Promise<{ main: Status; database?: Status }[]>;
  private readonly markAll: (ids: string[]) => Promise<unknown>;
  private readonly purgeAll: (expiries: Expiry[]) => Promise<Purged[]>;

  constructor(
    @Inject(ResponseCache) cache: ResponseCache,
    @Inject(Purger) purger: Purger,
    @Inject(KnownSources) private readonly knownSources: KnownSources,
    @Inject(DATABASE.token) private readonly service: DatabaseService,
    @Inject(EventBus) private readonly events: EventBus,
    @Inject(Platform) private readonly platform: Platform,
  ) {
    this.readAll = platform.inEveryWorker('read the cache', () => ({
      main: statusOf(cache),
      database: cache.database && statusOf(cache.database),
    }));
    this.markAll = platform.inEveryWorker('mark purges', (ids: string[]) =>
      ids.forEach((id) => purger.markHandled(id)),
    );
    this.purgeAll = platform.inEveryWorker('purge', (expiries: Expiry[]) => purger.purge(expiries));
  }

  @Route(api.operations.cache)
  async status() {
    const all = await this.readAll();
    const databases = all.flatMap(({ database }) => database ?? []);
    return json({
      ...totalOf(all.map(({ main }) => main)),
      redis: !!this.platform.cacheRedis,
      postgres: databases.length > 0 ? totalOf(databases) : undefined,
    });
  }

  @Route(api.operations.purge)
  async purge(call: Call) {
    const request = parseBody(api.operations.purge, (await call.readJson()) ?? Object.fromEntries(call.query));
    const { source } = request;
    const bounds = request.bounds ?? request.bbox ?? undefined;
    await this.requireSource(source);
    const members = [...new Set(source.split(','))].map((member) => ({ source: member, bounds, id: randomUUID() }));
    // This server's workers are asked and waited for, so they are not to act on the news as well.
    await this.markAll(members.map(({ id }) => id));
    const purged = await this.purgeAll((await Promise.all(members.map((member) => this.spread(member)))).flat());
    const redis = purged.some((one) => one.redis === undefined) ? null : sum(purged.map((one) => one.redis!));
    return json({ source, bounds, purged: { memory: sum(purged.map(({ memory }) => memory)), redis } });
  }

  /** One that is broken or unavailable may still have tiles in the cache. */
  private async requireSource(id: string): Promise<void> {
    try {
      await this.knownSources.describe(id);
    } catch (error) {
      if (toTilewrightError(error).kind === 'not-found') throw error;
    }
  }

  /** Tells the other gateways, by both ways that there are. The service adds a table's other names, and its buffer. */
  private async spread({ source, bounds, id }: Expiry & { id: string }): Promise<Expiry[]> {
    const expiries = await this.service
      .expire({ source, bounds: bounds ?? [], id })
      .then(expiriesOfMessage, (error: unknown) => {
        if (!isUnavailable(error)) throw error;
        return [{ source, bounds, id }];
      });
    for (const expiry of expiries) this.events.publish('tiles-expired', expiry);
    return expiries;
  }
}
