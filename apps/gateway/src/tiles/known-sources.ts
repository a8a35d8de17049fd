import { Inject, Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import { TILE_SOURCE, type SourceInfo, type TileSourceService } from '#libs/service/contracts';
import { toTilewrightError, type TilewrightError } from '#libs/core/errors';
import { RevalidatingCache } from '#libs/platform/cache';
import { EventBus } from '#libs/platform/events';
import type { Grant } from '#libs/platform/keys';
import { LiveConfig } from '#libs/service/runtime';
import { involvesSource, type TileMetadata } from '#libs/geo/tile';
import { ChangeLogs, type Stamped } from './change-logs.js';

export interface KnownSource extends SourceInfo, Stamped {
  metadata: TileMetadata;
}

/** A source either opens or says why it does not. */
export type ListedSource = { id: string; type: string } & (
  { source: KnownSource; error?: undefined } | { source?: undefined; error: TilewrightError }
);

/** Tile requests seldom wait for a source to be described again. */
const REVALIDATION = { staleMs: 2000, timeoutMs: 1000, maxEntries: 10_000 };
const LISTING_CONCURRENCY = 16;

/** What the gateway knows of each source. Above all that is its version, without which no cache key can be made. */
@Injectable()
export class KnownSources {
  private readonly sources = new RevalidatingCache<KnownSource>((id, last) => this.load(id, last), REVALIDATION);

  constructor(
    @Inject(TILE_SOURCE.token) private readonly service: TileSourceService,
    @Inject(ChangeLogs) private readonly logs: ChangeLogs,
    @Inject(LiveConfig) config: LiveConfig,
    @Inject(EventBus) events: EventBus,
  ) {
    config.onReload(() => ({ commit: () => this.sources.forget() }));
    events.subscribe('source-changed', ({ source }) => this.forget(source));
  }

  /** A promise only when it has to ask. */
  describe(id: string): KnownSource | Promise<KnownSource> {
    return this.sources.get(id);
  }

  /** Every source that `grant` allows. It opens them all. */
  async list(grant: Grant): Promise<ListedSource[]> {
    const { sources } = await this.service.listSources({});
    const allowed = sources.filter(({ id }) => grant.allowsSource(id));
    return pLimit(LISTING_CONCURRENCY).map(allowed, async ({ id, type }) => {
      try {
        return { id, type, source: await this.describe(id) };
      } catch (error) {
        return { id, type, error: toTilewrightError(error) };
      }
    });
  }

  /** Also forgets the versions of `id`, and the composites that it is part of. */
  forget(id: string): void {
    this.sources.forget((known) => involvesSource(known, id));
  }

  private async load(id: string, last: KnownSource | undefined): Promise<KnownSource> {
    const info = await this.service.describeSource({ source: id });
    const isSame = last?.metadataJson === info.metadataJson;
    const stamps = await this.logs.stampsOf(info.historyJson, last);
    return { ...info, stamps, metadata: isSame ? last.metadata : (JSON.parse(info.metadataJson) as TileMetadata) };
  }
}
