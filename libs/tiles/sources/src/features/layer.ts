// What files of features and DuckDB have in common: layers that are cut from features for each request.
import path from 'node:path';
import type { Geometry } from 'geojson';
import type { Crs } from '#libs/geo/crs';
import {
  clip,
  fitToTile,
  shapeProjector,
  shapesOfGeometry,
  toWorld,
  transformed,
  WORLD_UNITS,
  type Box,
  type Shape,
  type ShapeProjector,
} from '#libs/geo/geometry';
import { encodeMvt, type MvtAttributes, type MvtFeature } from '#libs/geo/vector-tile';
import {
  gzip,
  MAX_LATITUDE,
  type Bounds,
  type TileCoord,
  type TileGrid,
  type TileMetadata,
  type VectorLayer,
} from '#libs/geo/tile';
import { earthProjectionOf } from '#libs/geo/tile-grid';
import { tidyMetadata } from '../archive/metadata.js';
import { nameOfLocation } from '../location.js';
import type { SourceSpec, Tile } from '../source.js';
import { gridOfSpec } from '../tile-grid.js';

export interface WorldFeature {
  id?: number;
  /** In world units. They may reach past 180°. */
  shapes: Shape[];
  attributes: MvtAttributes;
}

interface Settings {
  layer_name?: string;
  minzoom?: number;
  maxzoom?: number;
  max_features?: number;
}

const EXTENT = 4096;
export const BUFFER = 128;

/** A quarter of a pixel. Clients magnify the highest zoom, so that is not simplified. */
export const TOLERANCE = 2;

/** The buffer as a share of a tile's width. */
export const MARGIN = BUFFER / EXTENT;

/** Data may lie past 180°, and a tile's buffer there shows the other edge of the map. */
export const WORLD_SHIFTS = [0, -1, 1];

/** Scatters whole numbers over 0 to 1 (Knuth's multiplicative hash). */
export const scatter = (index: number): number => (Math.imul(index, 2654435761) >>> 0) / 2 ** 32;

/** With its buffer, in world units. `shift` moves it east by whole worlds. */
export function boxOfTile({ z, x, y }: TileCoord, shift: number): Box {
  const side = WORLD_UNITS / 2 ** z;
  const left = x * side + shift * WORLD_UNITS;
  const margin = Math.ceil(side * MARGIN);
  return { minX: left - margin, minY: y * side - margin, maxX: left + side + margin, maxY: (y + 1) * side + margin };
}

export class FeatureLayer {
  readonly name: string;
  readonly minzoom: number;
  readonly maxzoom: number;
  readonly maxFeatures: number;
  readonly grid?: TileGrid;
  /** On a grid, shapes come with what lies across 180° in place. */
  readonly shifts: number[];
  private readonly projector?: ShapeProjector;

  constructor(spec: SourceSpec) {
    const settings = spec as Settings;
    this.name =
      settings.layer_name ?? spec.id ?? (path.basename(nameOfLocation(spec.path)).split('.')[0] || 'features');
    this.minzoom = settings.minzoom ?? 0;
    this.maxzoom = settings.maxzoom ?? Math.max(14, this.minzoom);
    this.maxFeatures = settings.max_features ?? 50_000;
    this.grid = gridOfSpec(spec);
    this.shifts = this.grid ? [0] : WORLD_SHIFTS;
    this.projector = this.grid && shapeProjector(this.grid, this.maxzoom);
  }

  /** `crs` is that of the geometry, if it is not in degrees. */
  shapesOf(geometry: Geometry, crs?: Crs): Shape[] {
    if (this.projector) return this.projector.ofGeometry(geometry, crs);
    return shapesOfGeometry(geometry, crs && (([x, y]) => toWorld(crs.toLonLat(x!, y!))));
  }

  hasZoomOf({ z }: TileCoord): boolean {
    return z >= this.minzoom && z <= this.maxzoom;
  }

  entry(fields: Record<string, string>): VectorLayer {
    return { id: this.name, fields, minzoom: this.minzoom, maxzoom: this.maxzoom };
  }

  /** For a source of this layer alone. */
  describe(fields: Record<string, string>, extent?: Bounds): TileMetadata {
    return describeLayers([this.entry(fields)], extent, this.grid);
  }

  /** A tile of this layer alone. Undefined when nothing is left of them in it. */
  cut(features: Iterable<WorldFeature>, coord: TileCoord): Promise<Tile | undefined> {
    return tileOfLayers([this.fit(features, coord)]);
  }

  fit(features: Iterable<WorldFeature>, coord: TileCoord): FittedLayer {
    const scale = (2 ** coord.z * EXTENT) / WORLD_UNITS;
    const fit = { extent: EXTENT, buffer: BUFFER, tolerance: coord.z < this.maxzoom ? TOLERANCE : 0 };
    const views = this.shifts.map((shift) => ({
      box: boxOfTile(coord, shift),
      left: (coord.x + shift * 2 ** coord.z) * EXTENT,
    }));
    const fitted: MvtFeature[] = [];
    for (const { id, shapes, attributes } of features) {
      for (const whole of shapes) {
        for (const { box, left } of views) {
          const part = clip(whole, box);
          const shape = part.paths.length > 0 && fitToTile(transformed(part, scale, left, coord.y * EXTENT), fit);
          if (shape) fitted.push({ id, shape, attributes });
        }
      }
    }
    return { name: this.name, extent: EXTENT, features: fitted };
  }
}

interface FittedLayer {
  name: string;
  extent: number;
  features: MvtFeature[];
}

export async function tileOfLayers(layers: FittedLayer[]): Promise<Tile | undefined> {
  return layers.some(({ features }) => features.length > 0) ? gzip(encodeMvt(layers)) : undefined;
}

/** `extent` is that of the data, in degrees. */
export function describeLayers(layers: VectorLayer[], extent?: Bounds, tileGrid?: TileGrid): TileMetadata {
  const minzoom = Math.min(...layers.map((layer) => layer.minzoom!));
  const maxzoom = Math.max(...layers.map((layer) => layer.maxzoom!));
  const bounds = earthProjectionOf(tileGrid) && extent && boundsOnMap(extent, tileGrid ? 90 : MAX_LATITUDE);
  return tidyMetadata({ vector_layers: layers }, { format: 'pbf', minzoom, maxzoom, bounds, tileGrid });
}

function boundsOnMap([west, south, east, north]: Bounds, maxLatitude: number): Bounds {
  const lat = (degrees: number) => Math.max(-maxLatitude, Math.min(maxLatitude, degrees));
  const wraps = west < -180.001 || east > 180.001;
  const [left, right] = wraps ? [-180, 180] : [Math.max(-180, west), Math.min(180, east)];
  return [left, lat(south), right, lat(north)];
}
