import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { Purged } from '#libs/platform/cache';
import { coalesce, EventBus, type Expiry } from '#libs/platform/events';
import { counter, warnOnce } from '#libs/core/telemetry';
import type { TileGrid } from '#libs/geo/tile';
import { ResponseCache } from '../http/index.js';
import { expiredKeys } from './expired-keys.js';
import type { Config } from '#libs/platform/config';
import { LiveConfig, Platform } from '#libs/service/runtime';
import { KnownSources } from '../tiles/index.js';

const REDIS_RETRY_MS = 2000;
const DESCRIBE_WAIT_MS = 3000;
const MAX_REMEMBERED = 10_000;

const purgedEntries = counter('cache_purged_total', 'Cache entries that edits and purges removed, by tier');

/** What is made of a source expires with it: terrain as a whole, since each tile reads its neighbours. */
function withDerived(expiries: Expiry[], { aliases, contours, hillshades }: Config): Expiry[] {
  const terrain = [...contours, ...hillshades].filter((one) => expiries.some(({ source }) => source === one.source));
  const all: Expiry[] = [...expiries, ...terrain.map(({ id }) => ({ source: id }))];
  const aliased = Object.entries(aliases.sources).flatMap(([source, members]) =>
    all.filter((expiry) => members.includes(expiry.source)).map((expiry) => ({ ...expiry, source })),
  );
  return [...all, ...aliased];
}

/** Removes expired tiles and pictures from this gateway's memory, and from Redis. */
@Injectable()
export class Purger {
  /** Those that have been acted on, by id or by id and source. */
  private readonly done = new LRUCache<string, true>({ max: MAX_REMEMBERED });
  private readonly marks = new LRUCache<string, { mark: string; order: number }>({ max: MAX_REMEMBERED });
  /** A worker may be in the place of one whose marks no renderer has seen yet. */
  private readonly firstMark?: string;
  private purges = 0;
  private waiting: Expiry[] = [];
  /** Those that Redis has yet to follow. */
  private unfinished: Expiry[] = [];
  private isWorking = false;

  constructor(
    @Inject(ResponseCache) private readonly cache: ResponseCache,
    @Inject(EventBus) events: EventBus,
    @Inject(LiveConfig) private readonly config: LiveConfig,
    @Inject(KnownSources) private readonly knownSources: KnownSources,
    @Inject(Platform) platform: Platform,
  ) {
    this.firstMark = platform.primary && randomUUID();
    events.subscribe('tiles-expired', (expiry) => this.receive([expiry]));
  }

  /** Changes whenever any of `sources` has tiles expire. Renderers are sent it, and so need not hear of expiries. */
  markOf(sources: string[]): string | undefined {
    if (this.purges === 0) return this.firstMark;
    const marks = sources.flatMap((id) => id.split(/[,@]/)).flatMap((id) => this.marks.get(id) ?? []);
    return marks.sort((a, b) => b.order - a.order)[0]?.mark ?? this.firstMark;
  }

  /** Has `receive` skip the expiries with this id. */
  markHandled(id: string): void {
    this.done.set(id, true);
  }

  /** Those that come while a purge is running are joined into the next. */
  receive(expiries: Expiry[]): void {
    const unseen = expiries.filter((expiry) => this.isNew(expiry));
    if (unseen.length === 0) return;
    this.waiting = coalesce([...this.waiting, ...unseen]);
    if (!this.isWorking) void this.work();
  }

  async purge(given: Expiry[]): Promise<Purged> {
    const expiries = withDerived(given, this.config.current);
    const mark = { mark: randomUUID(), order: ++this.purges };
    for (const { source } of expiries) this.marks.set(source, mark);
    const purged = await this.cache.purgeAll(await this.keysOf(coalesce(expiries)));
    purgedEntries.add(purged.memory, { tier: 'memory' });
    purgedEntries.add(purged.redis ?? 0, { tier: 'redis' });
    if (purged.redis === undefined) this.tryAgainLater(given);
    return purged;
  }

  /** A box names tiles only on a known grid, so a source that cannot be described in time expires as a whole. */
  private async keysOf(expiries: Expiry[]): Promise<(key: string) => boolean> {
    const grids = new Map<string, TileGrid>();
    const unknown = new Set(expiries.filter(({ bounds }) => bounds).map(({ source }) => source));
    const describing = [...unknown].map(async (id) => {
      const { tileGrid } = (await this.knownSources.describe(id)).metadata;
      if (tileGrid) grids.set(id, tileGrid);
      unknown.delete(id);
    });
    await Promise.race([Promise.allSettled(describing), sleep(DESCRIBE_WAIT_MS, undefined, { ref: false })]);
    return expiredKeys([...expiries, ...[...unknown].map((source) => ({ source }))], grids);
  }

  private isNew({ id, source }: Expiry): boolean {
    if (!id) return true;
    const isDone = this.done.has(id) || this.done.has(`${id} ${source}`);
    this.done.set(`${id} ${source}`, true);
    return !isDone;
  }

  /** A purge walks the whole cache, so each is followed by a rest as long as itself. */
  private async work(): Promise<void> {
    this.isWorking = true;
    while (this.waiting.length > 0) {
      const startMs = performance.now();
      await this.purge(this.waiting.splice(0));
      await sleep(performance.now() - startMs, undefined, { ref: false });
    }
    this.isWorking = false;
  }

  private tryAgainLater(expiries: Expiry[]): void {
    warnOnce('Redis did not answer, so it may hold expired tiles. They are removed when it is back.');
    if (this.unfinished.length === 0) setTimeout(() => this.receive(this.unfinished.splice(0)), REDIS_RETRY_MS).unref();
    this.unfinished = coalesce([...this.unfinished, ...expiries]);
  }
}
