import { performance } from 'node:perf_hooks';
import { Inject, Injectable } from '@nestjs/common';
import type { CacheEntry } from '#libs/platform/cache';
import { TILE_SOURCE, type GetTileRequest, type TileSourceService } from '#libs/service/contracts';
import { TilewrightError, type ErrorKind } from '#libs/core/errors';
import { isMetering } from '#libs/core/telemetry';
import {
  formatCoord,
  isVectorFormat,
  mediaTypeOf,
  parseTileFormat,
  sniffImageFormat,
  sourceParamsJson,
} from '#libs/geo/tile';
import type { Compression, TileCoord, TileFormat, TileGrid } from '#libs/geo/tile';
import type { api, Answer } from '#libs/service/http-api';
import { andThen, etagOf, ResponseCache, VARIES_BY_ACCEPT, weightsOf } from '../http/index.js';
import type { Call, Content, Eventual } from '../http/index.js';
import { asGeoJson } from './geojson-tiles.js';
import { KnownSources, type KnownSource } from './known-sources.js';
import { tileKey } from './tile-key.js';
import { recordTile } from './tile-metrics.js';
import { requireTile } from './coord.js';

type TileContent = Content<Answer<typeof api.tiles.tile>>;

interface Asked {
  call: Call;
  id: string;
  coord: TileCoord;
  extension: string | undefined;
  /** 0 with no metrics. */
  startMs: number;
}

/** Vector tiles can be had in either encoding, and images only as they are stored. */
function formatFor({ id, metadata }: KnownSource, extension: string | undefined, pbfAlias?: string): TileFormat {
  const own = metadata.format;
  if (extension === undefined) return own;
  const isPbf = isVectorFormat(own) && (extension === 'geojson' || extension === pbfAlias);
  const asked = isPbf ? 'pbf' : parseTileFormat(extension);
  if (asked && (asked === own || (isVectorFormat(asked) && isVectorFormat(own)))) return asked;
  const choices = isVectorFormat(own) ? '.pbf, .mlt or .geojson' : `.${own}`;
  throw new TilewrightError('not-found', 'format_not_found', `"${id}" has no .${extension} tiles. Ask for ${choices}.`);
}

/** Whether an absent tile is 404 and not 204. Both peers say so of a zoom that the source lacks. */
function isNotFound({ config, settings }: Call, { id, metadata }: KnownSource, z: number): boolean {
  const { compat } = config.server;
  if (compat !== 'default' && (z < metadata.minzoom || z > metadata.maxzoom)) return true;
  return settings.sparseSources.get(id) ?? (compat === 'tileserver-gl' && !isVectorFormat(metadata.format));
}

/** How a tile beyond the edge of the grid is refused. Martin, whose grids these are, says 404. */
function beyondGrid({ config }: Call, grid: TileGrid | undefined): ErrorKind {
  const { compat } = config.server;
  return compat === 'tileserver-gl' || (compat === 'martin' && grid) ? 'not-found' : 'invalid';
}

/** The type of vector tile that `Accept` likes best. A wildcard asks for no change. */
function vectorTypeAskedBy(accept: string | undefined): string | undefined {
  if (!accept?.includes('application/')) return undefined;
  const weights = weightsOf(accept);
  const named = [...weights].filter(([type, weight]) => weight > 0 && /^(pbf|mlt)$/.test(parseTileFormat(type) ?? ''));
  const [best] = named.sort(([, a], [, b]) => b - a);
  return best && best[1] >= (weights.get('*/*') ?? 0) ? best[0] : undefined;
}

/** Serves the tiles of sources, from the cache or else from the tile-source service. */
@Injectable()
export class Tiles {
  constructor(
    @Inject(TILE_SOURCE.token) private readonly service: TileSourceService,
    @Inject(KnownSources) private readonly knownSources: KnownSources,
    @Inject(ResponseCache) private readonly cache: ResponseCache,
  ) {}

  /** For a URL with no extension: a vector tile comes as MVT or MLT, as `Accept` asks. */
  negotiate(call: Call, id: string, coord: TileCoord): Eventual<TileContent> {
    call.grant.requireSource(id);
    const startMs = isMetering() ? performance.now() : 0;
    const type = vectorTypeAskedBy(call.header('accept'));
    return andThen(this.knownSources.describe(id), (source) => {
      const extension = type && isVectorFormat(source.metadata.format) ? parseTileFormat(type) : undefined;
      return andThen(this.serveFrom(source, { call, id, coord, extension, startMs }), (content) => {
        if (extension === 'mlt') content.type = type;
        if (!content.type?.startsWith('image/')) content.headers = VARIES_BY_ACCEPT;
        return content;
      });
    });
  }

  /** With no `extension`, the tile comes in its source's own format. */
  serve(call: Call, id: string, coord: TileCoord, extension?: string): Eventual<TileContent> {
    call.grant.requireSource(id);
    const asked = { call, id, coord, extension, startMs: isMetering() ? performance.now() : 0 };
    return andThen(this.knownSources.describe(id), (source) => this.serveFrom(source, asked));
  }

  private serveFrom(source: KnownSource, { call, id, coord, extension, startMs }: Asked): Eventual<TileContent> {
    const { tileGrid } = source.metadata;
    requireTile(coord, tileGrid, beyondGrid(call, tileGrid));
    const format = formatFor(source, extension, call.config.server.pbf_alias);
    const paramsJson = source.takesParams ? sourceParamsJson(call.query) : undefined;
    const version = source.stamps?.ofTile(coord) ?? source.version;
    const key = tileKey('tile', id, coord, `${version}:${format}:${paramsJson ?? ''}`);

    const cache = this.cache.forType(source.type);
    const { cacheRules } = call.settings;
    const ttlSecs = cacheRules.keeps(source, coord.z) ? source.cacheTtlSecs : 0;
    const held = cache.peek(key);
    const record = (result?: CacheEntry) => {
      if (startMs) recordTile(call, { source, id, format, z: coord.z, startMs, wasInMemory: !!held, result });
    };
    const answer = (entry: CacheEntry): Eventual<TileContent> => {
      record(entry);
      const { data, compression, type, etag } = entry;
      if (!data && isNotFound(call, source, coord.z)) {
        throw new TilewrightError('not-found', 'tile_not_found', `"${id}" has no tile ${formatCoord(coord)}.`);
      }
      const maxAgeSecs = Math.min(call.config.server.tile_max_age_secs, source.cacheTtlSecs ?? Infinity);
      const cacheControl = cacheRules.cacheControlOf(source);
      if (extension !== 'geojson') return { data, compression, type, etag, maxAgeSecs, cacheControl };
      const converting = asGeoJson(call, { entry, coord, tileGrid, cache, key, ttlSecs });
      return converting.then((content) => ({ ...content, maxAgeSecs, cacheControl }));
    };
    if (held) return answer(held);

    const converted = format === source.metadata.format ? undefined : format;
    const request = { source: id, z: coord.z, x: coord.x, y: coord.y, format: converted, paramsJson };
    const read = (signal: AbortSignal) => this.read(source, request, format, signal);
    return cache.load(key, read, { ttlSecs, signal: call.departure }).then(answer, (error: unknown) => {
      record();
      throw error;
    });
  }

  private async read(
    source: KnownSource,
    request: GetTileRequest,
    format: TileFormat,
    signal: AbortSignal,
  ): Promise<CacheEntry> {
    const tile = await this.service.getTile(request, signal);
    const data = tile.data?.length ? tile.data : undefined;
    // Some archives mix PNG and JPEG, and a function need not say what it returns.
    const found = data && (!isVectorFormat(format) || source.type === 'postgis') ? sniffImageFormat(data) : undefined;
    // These bytes must not be kept under the key of the version that we knew.
    const hasChanged = tile.version !== source.version;
    if (hasChanged) this.knownSources.forget(source.id);
    return {
      data,
      compression: (tile.compression || 'identity') as Compression,
      type: mediaTypeOf(found ?? format),
      etag: tile.etag ? encodeURIComponent(tile.etag) : etagOf(data ?? ''),
      uncacheable: hasChanged,
    };
  }
}
