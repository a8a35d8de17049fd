import { WORLD_UNITS, type Box } from '#libs/geo/geometry';
import type { Layer, TilesetSettings } from '#libs/osm/profile';
import type { GridPlan } from './grid.js';

/** Changes whenever a build's work files can no longer be read by another version, or the same input gives other features. */
export const ENGINE_VERSION = 2;

export const TILE_EXTENT = 4096;

/** A layer's options at one zoom, in units of a 4096-wide tile. */
export interface ZoomRules {
  tolerance: number;
  minArea: number;
  minLength: number;
  featureLimit: number;
  mergeLines: boolean;
  mergePolygons: boolean;
  mergePoints: boolean;
  gridSize: number;
  gridLimit: number;
}

export interface LayerPlan extends Pick<
  Layer,
  | 'name'
  | 'minZoom'
  | 'maxZoom'
  | 'description'
  | 'simplifyAlgorithm'
  | 'zOrderDescending'
  | 'declutter'
  | 'touchingOnly'
  | 'pointGroups'
  | 'undirected'
  | 'absorb'
> {
  /** The name that it has in a tile. */
  output: string;
  buffer: number;
  rankAttribute?: string;
  keepsGreaterRank?: boolean;
  byZoom: ZoomRules[];
}

/** All that turning features into tiles needs to know. It is plain JSON, and needs no profile. */
export interface Plan {
  tileset: TilesetSettings & Required<Pick<TilesetSettings, 'name' | 'bounds' | 'center'>>;
  /** The bounds in world units. */
  box: Box;
  /** Absent for Web Mercator. */
  grid?: GridPlan;
  layers: LayerPlan[];
  /** By zoom, before compression. A larger tile loses its smallest features. */
  maxTileBytes?: number[];
  /** The archive gets the world around the extract. */
  hasWorld?: boolean;
}

export function compressionOf({ tileset }: Plan): 'gzip' | 'identity' {
  return tileset.compression === 'identity' ? 'identity' : 'gzip';
}

export function extentAt({ tileset }: Plan, zoom: number): number {
  return tileset.highResolution && zoom === tileset.maxZoom ? 2 * TILE_EXTENT : TILE_EXTENT;
}

/** The tiles of a zoom that the build covers. Where its box crosses 180°, columns go on past the last. */
export function tileRangeAt(plan: Plan, zoom: number): Box {
  const { box } = plan.grid ?? plan;
  const side = 2 ** zoom;
  const tileOf = (units: number) => Math.floor((units / WORLD_UNITS) * side);
  const minX = Math.min(tileOf(box.minX), side - 1);
  const minY = Math.min(tileOf(box.minY), side - 1);
  const maxX = Math.max(minX, Math.min(tileOf(box.maxX - 1), minX + side - 1));
  return { minX, minY, maxX, maxY: Math.max(minY, tileOf(box.maxY - 1)) };
}
