import { Controller, Inject } from '@nestjs/common';
import type { CacheEntry } from '#libs/platform/cache';
import { TILE_SOURCE, type TileSourceService } from '#libs/service/contracts';
import { TilewrightError } from '#libs/core/errors';
import { gzip, type TileCoord } from '#libs/geo/tile';
import { api } from '#libs/service/http-api';
import { etagOf, ResponseCache, Route, type Call, type Content } from '../http/index.js';
import { coordOf, KnownSources, tileKey, type KnownSource } from '../tiles/index.js';

@Controller()
export class GridsController {
  constructor(
    @Inject(TILE_SOURCE.token) private readonly service: TileSourceService,
    @Inject(KnownSources) private readonly knownSources: KnownSources,
    @Inject(ResponseCache) private readonly cache: ResponseCache,
  ) {}

  @Route(api.tiles.grid)
  async grid(call: Call): Promise<Content> {
    const id = call.param('source');
    call.grant.requireSource(id);
    const source = await this.knownSources.describe(id);
    const coord = coordOf(call, 'invalid', source.metadata.tileGrid);
    if (!source.hasGrids) {
      throw new TilewrightError(
        'not-found',
        'format_not_found',
        `"${id}" has no UTFGrids. Ask for its .${source.metadata.format} tiles.`,
      );
    }
    const key = tileKey('grid', id, coord, `v${source.version}`);
    const read = (signal: AbortSignal) => this.read(source, coord, signal);
    const { data, compression, type, etag } = await this.cache.load(key, read, {
      ttlSecs: source.cacheTtlSecs,
      signal: call.signal,
    });
    const maxAgeSecs = Math.min(call.config.server.tile_max_age_secs, source.cacheTtlSecs ?? Infinity);
    return { data, compression, type, etag, maxAgeSecs };
  }

  private async read(source: KnownSource, coord: TileCoord, signal: AbortSignal): Promise<CacheEntry> {
    const { json, version } = await this.service.getGrid({ source: source.id, ...coord }, signal);
    const hasChanged = version !== source.version;
    if (hasChanged) this.knownSources.forget(source.id);
    const packed = json ? await gzip(json) : { compression: 'identity' as const };
    return { ...packed, type: 'application/json', etag: etagOf(json ?? ''), uncacheable: hasChanged };
  }
}
