import { unwrappedBounds } from './bounds.js';
import type { TileFormat } from './format.js';
import type { TileGrid } from './grid.js';
import type { Bounds } from './mercator.js';

export interface VectorLayer {
  id: string;
  /** Attribute names, each with its type or a description. */
  fields: Record<string, string>;
  description?: string;
  minzoom?: number;
  maxzoom?: number;
}

/** What describes a tileset: TileJSON 3.0 without its URLs. Keys that we do not know are passed through. */
export interface TileMetadata {
  format: TileFormat;
  minzoom: number;
  maxzoom: number;
  /** It may cross 180°, but only inside the process: see `exportedMetadata`. */
  bounds?: Bounds;
  center?: [lon: number, lat: number, zoom: number];
  name?: string;
  description?: string;
  attribution?: string;
  vector_layers?: VectorLayer[];
  /** `mlt` for MapLibre Tiles; `mapbox` or `terrarium` for elevation. */
  encoding?: string;
  /** Left out for Web Mercator. */
  tileGrid?: TileGrid;
  [key: string]: unknown;
}

/** Holds the box across 180° that `bounds` had to be widened from. */
const EXTENT_KEY = 'tilewright:extent';

/** As it may be written or sent: its bounds never wrap. */
export function exportedMetadata<Metadata extends { bounds?: unknown }>(metadata: Metadata): Metadata {
  const bounds = unwrappedBounds(metadata.bounds);
  return bounds === metadata.bounds ? metadata : { ...metadata, bounds, [EXTENT_KEY]: metadata.bounds };
}

/** Undoes `exportedMetadata`, unless another program has changed the bounds since. */
export function importedMetadata(given: TileMetadata): TileMetadata {
  const { [EXTENT_KEY]: extent, ...metadata } = given;
  const widened = unwrappedBounds(extent);
  // A PMTiles header keeps seven decimals.
  const isSame = (side: number, index: number) => Math.abs(side - (widened as Bounds)[index]!) < 1e-6;
  return widened !== extent && given.bounds?.every(isSame) ? { ...metadata, bounds: extent as Bounds } : metadata;
}
