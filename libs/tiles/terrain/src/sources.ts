import { LRUCache } from 'lru-cache';
import { TilewrightError } from '#libs/core/errors';
import { builtFile } from '#libs/core/files';
import { SideThread } from '#libs/core/workers';
import {
  decompress,
  formatCoord,
  isTerrainEncoding,
  isValidCoord,
  isVectorFormat,
  matrixSize,
  type TileGrid,
} from '#libs/geo/tile';
import type { TerrainEncoding, TileCoord, TileMetadata } from '#libs/geo/tile';
import { wrapsAround } from '#libs/geo/tile-grid';
import type { ContoursConfig, HillshadeConfig } from '#libs/platform/config';
import { versionOf, type CompositeMember, type Tile, type TileSource } from '#libs/tiles/sources';

type Work =
  | { kind: 'contours'; encoding: TerrainEncoding; interval: number; settings: ContoursConfig }
  | { kind: 'hillshade'; encoding: TerrainEncoding | 'normal'; settings: HillshadeConfig; tileGrid?: TileGrid };

export interface Task {
  /** The tile and its neighbours, in rows from the north-west. */
  images: (Uint8Array | undefined)[];
  coord: TileCoord;
  work: Work;
}

/** Raise it when the same terrain comes to give other tiles. */
const METHOD_VERSION = 1;
/** Martin's. */
const INTERVALS = {
  meters: { 4: 400, 6: 200, 8: 150, 10: 100, 12: 50 },
  feet: { 5: 1000, 7: 500, 9: 400, 11: 250, 13: 100 },
};
/** Each terrain tile is read for nine of ours, which a map asks for together. */
const RECENT = { max: 64, ttl: 2000 };

const busy = () =>
  new TilewrightError('unavailable', 'overloaded', 'Too many terrain tiles are waiting. Try again shortly.', {
    retryAfterSecs: 1,
  });
const thread = new SideThread<Task, Tile | undefined>(builtFile('libs/tiles/terrain/src/terrain.worker.js'), {
  idleMs: 30_000,
  queue: { size: 256, error: busy },
});

function encodingOf<Stated>({ id, metadata }: CompositeMember, stated: Stated | undefined): Stated | TerrainEncoding {
  const encoding = stated ?? (isTerrainEncoding(metadata.encoding) ? metadata.encoding : undefined);
  if (encoding && !isVectorFormat(metadata.format)) return encoding;
  throw new TilewrightError(
    'invalid',
    'not_terrain',
    `"${id}" is not a terrain source. If its images hold heights, set "encoding" to mapbox or terrarium.`,
  );
}

function derive(
  terrain: CompositeMember,
  settings: { id: string },
  own: Partial<TileMetadata> & Pick<TileMetadata, 'format'>,
  workAt: (z: number) => Work | undefined,
): TileSource {
  const { minzoom, maxzoom, bounds, center, attribution, tileGrid } = terrain.metadata;
  const wraps = wrapsAround(tileGrid);
  const recent = new LRUCache<string, Promise<Uint8Array | undefined>>(RECENT);
  const imageAt = (coord: TileCoord) => {
    const key = formatCoord(coord);
    const known = recent.get(key);
    if (known) return known;
    const image = terrain.getTile(coord).then((tile) => tile && decompress(tile));
    recent.set(key, image);
    image.catch(() => recent.delete(key));
    return image;
  };
  return {
    metadata: { name: settings.id, minzoom, maxzoom, bounds, center, attribution, tileGrid, ...own },
    version: versionOf(METHOD_VERSION, terrain.version, JSON.stringify(settings)),
    cacheTtlSecs: terrain.cacheTtlSecs,
    openFiles: 0,
    async getTile(coord, { signal } = {}) {
      const { z, x, y } = coord;
      const work = workAt(z);
      if (!work || z < minzoom || z > maxzoom || !(await imageAt(coord))) return undefined;
      const [columns] = matrixSize(z, tileGrid);
      const around = [y - 1, y, y + 1].flatMap((row) =>
        [x - 1, x, x + 1].map(async (column) => {
          const neighbour = { z, x: wraps ? (column + columns) % columns : column, y: row };
          return isValidCoord(neighbour, tileGrid) ? imageAt(neighbour) : undefined;
        }),
      );
      return thread.run({ images: await Promise.all(around), coord, work }, signal);
    },
    isCurrent: async () => (await terrain.isCurrent?.()) ?? true,
    close: async () => undefined,
  };
}

export function contoursOf(terrain: CompositeMember, settings: ContoursConfig): TileSource {
  const encoding = encodingOf(terrain, settings.encoding);
  // Keys that are whole numbers come in rising order.
  const intervals = Object.entries<number>(settings.intervals ?? INTERVALS[settings.units]);
  const vector_layers = [{ id: settings.layer_name, fields: { ele: 'Number', major: 'Boolean' } }];
  return derive(terrain, settings, { format: 'pbf', vector_layers }, (z) => {
    const interval = intervals.findLast(([from]) => Number(from) <= z)?.[1];
    return interval ? { kind: 'contours', encoding, interval, settings } : undefined;
  });
}

export function hillshadeOf(terrain: CompositeMember, settings: HillshadeConfig): TileSource {
  const { tileGrid } = terrain.metadata;
  const work = { kind: 'hillshade', encoding: encodingOf(terrain, settings.encoding), settings, tileGrid } as const;
  return derive(
    terrain,
    settings,
    { format: settings.format, tileSize: settings.tile_size ?? terrain.metadata.tileSize },
    () => work,
  );
}
