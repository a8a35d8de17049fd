// A source or a style, as the tilesets that it gives.
import { isVectorFormat, WEB_MERCATOR, type TileFormat, type TileGrid, type TileRange } from '#libs/geo/tile';
import { IMAGE_FORMATS } from '#libs/render/pool';
import { limitsOf, type TileExtent } from '#libs/render/wmts';
import type { Call } from '../http/index.js';
import { rasterTileJson, tileSizeOf } from '../rendered/index.js';
import type { KnownStyle } from '../styles/index.js';
import type { KnownSource } from '../tiles/index.js';
import type { DataType } from './links.js';
import { matrixSetOf, type MatrixSet } from './matrix-sets.js';

export interface Tileset extends MatrixSet {
  /** One for each zoom that it has, in order. */
  limits: TileRange[];
}

export type Collection = TileExtent & {
  id: string;
  title: string;
  description?: string;
  attribution?: string;
  dataType: DataType;
  grid: TileGrid;
  /** The first is the default. */
  formats: TileFormat[];
  tilesets: Tileset[];
} & ({ source: KnownSource; style?: undefined } | { source?: undefined; style: KnownStyle });

function tilesetOf(extent: TileExtent & { grid: TileGrid }, tileSize: number): Tileset {
  const own = matrixSetOf(extent.grid);
  const fitsOwn = own.document.tileMatrices[extent.minZoom]?.tileWidth === tileSize;
  const set = fitsOwn ? own : matrixSetOf(extent.grid, tileSize);
  const maxZoom = Math.min(extent.maxZoom, set.document.tileMatrices.length - 1);
  return { ...set, limits: limitsOf({ ...extent, maxZoom }) };
}

/** GDAL 3.6 stretches a map whose limits leave out rows, and gives no warning. So those of a map bound only its zooms. */
const mapTilesetOf: typeof tilesetOf = (extent, tileSize) => tilesetOf({ ...extent, bounds: undefined }, tileSize);

/** Every request for a tile is held to its limits. */
const known = new WeakMap<KnownSource | KnownStyle, Collection>();

function remembered(key: KnownSource | KnownStyle, make: () => Collection): Collection {
  if (!known.has(key)) known.set(key, make());
  return known.get(key)!;
}

export function collectionOfSource(source: KnownSource): Collection {
  return remembered(source, () => {
    const { id, metadata } = source;
    const { name: title = id, description, attribution, format, bounds, tileGrid: grid = WEB_MERCATOR } = metadata;
    const extent = { grid, bounds, minZoom: metadata.minzoom, maxZoom: metadata.maxzoom };
    const common = { id, title, description, attribution, source, ...extent };
    return isVectorFormat(format)
      ? { ...common, dataType: 'vector', formats: ['pbf', 'mlt'], tilesets: [tilesetOf(extent, grid.tileSize ?? 256)] }
      : { ...common, dataType: 'map', formats: [format], tilesets: [mapTilesetOf(extent, tileSizeOf(source))] };
  });
}

export function collectionOfStyle(call: Call, style: KnownStyle, id: string): Collection {
  const described = remembered(style, () => {
    const { name: title, description, attribution, format, bounds } = rasterTileJson(call, style);
    const extent = { grid: style.grid ?? WEB_MERCATOR, bounds, minZoom: 0, maxZoom: style.maxZoom };
    return {
      ...{ id: style.id, title, description, attribution, style, ...extent },
      dataType: 'map',
      formats: [...new Set([format, ...IMAGE_FORMATS])],
      tilesets: [mapTilesetOf(extent, 256), mapTilesetOf(extent, 512)],
    };
  });
  return { ...described, id };
}
