import { TilewrightError } from '#libs/core/errors';
import { builtFile } from '#libs/core/files';
import { SideThread } from '#libs/core/workers';
import type { Packed, TileCoord, TileGrid } from '#libs/geo/tile';
import type { GeoJsonCrs } from '#libs/geo/vector-tile';
import type { CacheEntry, TieredCache } from '#libs/platform/cache';
import { api } from '#libs/service/http-api';
import { clientHas, type Call, type Content } from '../http/index.js';

export interface Conversion {
  tile: Packed;
  coord: TileCoord;
  tileGrid?: TileGrid;
  crs: GeoJsonCrs;
  layerKeys: string[];
}

interface StoredTile {
  entry: CacheEntry;
  coord: TileCoord;
  tileGrid?: TileGrid;
  /** Where `entry` is kept, and for how long. */
  cache: TieredCache;
  key: string;
  ttlSecs?: number;
}

function busy(): TilewrightError {
  const message = 'Too many tiles are waiting to become GeoJSON. Try again shortly, or ask for .pbf.';
  return new TilewrightError('unavailable', 'overloaded', message, { retryAfterSecs: 1 });
}

const thread = new SideThread<Conversion, Packed>(builtFile('apps/gateway/src/tiles/geojson.worker.js'), {
  idleMs: 30_000,
  queue: { size: 512, error: busy },
});

/** It is converted once, on a side thread. Its ETag follows from the stored tile's, so a 304 needs no conversion. */
export async function asGeoJson(
  call: Call,
  { entry, coord, tileGrid, cache, key, ttlSecs }: StoredTile,
): Promise<Content> {
  const isTileserverGl = call.config.server.compat === 'tileserver-gl';
  const { crs = isTileserverGl ? 'wgs84' : 'tile' } = call.args(api.tiles.tile);
  const { data, compression, uncacheable } = entry;
  if (!data) return {};
  const layerKeys = isTileserverGl ? ['_layer', 'layer'] : ['_layer'];
  const described = { type: 'application/json', etag: [entry.etag, crs, ...layerKeys].join('.') };
  if (clientHas(call, described.etag)) return { ...described, data: '' };

  const convert = async (signal: AbortSignal): Promise<CacheEntry> => {
    const packed = await thread.run({ tile: { data, compression }, coord, tileGrid, crs, layerKeys }, signal);
    return { ...packed, ...described, uncacheable };
  };
  return {
    ...(await cache.load(`${key}:${described.etag}`, convert, { ttlSecs, signal: call.departure })),
    uncacheable: false,
  };
}
