// Map engines know only Web Mercator. But a grid's tiles are squares that split in four, as Web Mercator's are, so the
// grid can take the place of a block of those, and be drawn with no pixel resampled:
//
//     +---+---+---+---+     The grid's zoom 0 lies in the middle of the map's zoom `zoomOffset`, where tiles
//     |   | # | # |   |     are about as many metres wide. So a style's zooms keep their meaning.
//     +---+---+---+---+
//
// A "map" place is the longitude and latitude that an engine takes for a point of that block. No user ever sees one.
import {
  latToWorldY,
  lonToWorldX,
  metresBetween,
  worldXToLon,
  worldYToLat,
  WORLD_METRES,
} from '#libs/geo/tile/browser';
import { isValidCoord, type Bounds, type Box, type LonLat, type TileCoord } from '#libs/geo/tile/browser';
import { gridBox, isWebMercator, loadProjection, matrixSize, projectionOf, squareZoomOf } from '#libs/geo/tile-grid';
import { wrapsAround, type GridProjection, type TileGrid } from '#libs/geo/tile-grid';

type Pair = [number, number];

/** The last zoom that styles commonly speak of. */
const MAX_ZOOM_OFFSET = 22;
/** The last zoom that a source may have in a style. */
const MAX_SOURCE_ZOOM = 24;
/** A box ends this far inside its edges, as a share of the world, so that it touches no tile beyond them. */
const INSET = 1e-12;
const MAX_KEPT = 64;

/** What to add to a grid's zoom for the zoom of Web Mercator whose tiles are nearest in size, at the equator. */
export function zoomOffsetOf(grid?: TileGrid): number {
  if (!grid) return 0;
  const { crs } = projectionOf(grid);
  const byScale = crs ? Math.round(Math.log2(WORLD_METRES / (grid.extentAtZoom0 * crs.metresPerUnit))) : 0;
  return Math.max(squareZoomOf(grid), Math.min(MAX_ZOOM_OFFSET, byScale));
}

/** The parts of a TileJSON, or of a style's source, that say which tiles there are. */
interface TileLimits {
  minzoom?: number;
  maxzoom?: number;
  bounds?: Bounds;
}

export class Embedding {
  readonly projection: GridProjection;
  readonly zoomOffset: number;
  /** Whether the grid goes right round the earth and the map, so that its sides meet. */
  readonly wraps: boolean;
  /** The map's tiles along one side at `zoomOffset`. */
  private readonly side: number;
  /** The column and row, at `zoomOffset`, of the grid's first tile. */
  private readonly corner: Pair;

  constructor(readonly grid: TileGrid) {
    this.projection = projectionOf(grid);
    this.zoomOffset = zoomOffsetOf(grid);
    this.side = 2 ** this.zoomOffset;
    const [columns, rows] = matrixSize(0, grid);
    this.corner = [Math.floor((this.side - columns) / 2), Math.floor((this.side - rows) / 2)];
    this.wraps = columns === this.side && wrapsAround(grid);
  }

  mapTile({ z, x, y }: TileCoord): TileCoord {
    return { z: z + this.zoomOffset, x: x + this.corner[0] * 2 ** z, y: y + this.corner[1] * 2 ** z };
  }

  /** Undefined for a tile of the map that is beside the grid. */
  gridTile(tile: TileCoord): TileCoord | undefined {
    const z = tile.z - this.zoomOffset;
    const coord = { z, x: tile.x - this.corner[0] * 2 ** z, y: tile.y - this.corner[1] * 2 ** z };
    return isValidCoord(coord, this.grid) ? coord : undefined;
  }

  /** Undefined for a place that the grid's system cannot hold, or that is off the map. */
  toMap([lon, lat]: Readonly<LonLat>): LonLat | undefined {
    const point = this.projection.fromLonLat(lon, lat);
    const isOnMap = this.worldOf(point).every((share) => share >= 0 && share <= 1);
    return isOnMap ? this.mapOfGridPoint(point) : undefined;
  }

  /** Undefined where the plane has no place on the earth. */
  fromMap([lon, lat]: Readonly<LonLat>): LonLat | undefined {
    const place = this.placeAt(lonToWorldX(lon), latToWorldY(lat));
    return Number.isNaN(place[0] + place[1]) ? undefined : place;
  }

  /** Of a point in tiles of the grid's zoom 0. One that is off the map lands on its edge. */
  mapOfGridPoint(point: Readonly<Pair>): LonLat {
    const [x, y] = this.worldOf(point).map((share) => Math.min(1, Math.max(0, share))) as Pair;
    return [worldXToLon(x), worldYToLat(y)];
  }

  /** Of a box in the system's units. */
  mapOfBox([minX, minY, maxX, maxY]: Box): Bounds {
    const { origin, extentAtZoom0: extent } = this.grid;
    const corner = (x: number, y: number, inset: number) =>
      this.mapOfGridPoint([(x - origin[0]) / extent + inset, (origin[1] - y) / extent - inset]);
    const inset = minX < maxX && minY < maxY ? INSET * this.side : 0;
    return [...corner(minX, minY, inset), ...corner(maxX, maxY, -inset)];
  }

  /** The part of the grid that holds the bounds, if any does. */
  mapOfBounds(bounds: Readonly<Bounds>): Bounds | undefined {
    const box = this.projection.boxOf(bounds);
    return box && this.mapOfBox(box);
  }

  /** As an engine must have them. */
  mapLimits({ minzoom = 0, maxzoom = MAX_SOURCE_ZOOM, bounds }: TileLimits): Required<TileLimits> {
    const zoomOf = (zoom: number) => Math.min(MAX_SOURCE_ZOOM, zoom + this.zoomOffset);
    const onMap = (bounds && this.mapOfBounds(bounds)) ?? this.mapOfBox(gridBox(this.grid));
    return { minzoom: zoomOf(minzoom), maxzoom: zoomOf(maxzoom), bounds: onMap };
  }

  /**
   * The true metres, across and down, that the map's whole width stands for at a point from 0 to 1. The units of a grid
   * that is not on the earth count as metres.
   */
  worldMetresAt(x: number, y: number): Pair {
    const { crs } = this.projection;
    const nominal = this.grid.extentAtZoom0 * this.side * (crs?.metresPerUnit ?? 1);
    if (!crs) return [nominal, nominal];
    const step = 1e-6;
    const here = this.placeAt(x, y);
    const along = (there: LonLat) => metresBetween(here, there) / step || nominal;
    return [along(this.placeAt(x + step, y)), along(this.placeAt(x, y + step))];
  }

  private worldOf([x, y]: Readonly<Pair>): Pair {
    return [(x + this.corner[0]) / this.side, (y + this.corner[1]) / this.side];
  }

  private placeAt(x: number, y: number): LonLat {
    return this.projection.toLonLat(x * this.side - this.corner[0], y * this.side - this.corner[1]);
  }
}

const embeddings = new Map<string, Embedding>();

/** Undefined for Web Mercator, which needs none. Equal grids give the same object. A browser must use `loadEmbedding`. */
export function embeddingOf(grid: TileGrid | undefined): Embedding | undefined {
  if (!grid || isWebMercator(grid)) return undefined;
  const key = JSON.stringify([grid.id, grid.crs, grid.origin, grid.extentAtZoom0, matrixSize(0, grid)]);
  if (!embeddings.has(key)) {
    if (embeddings.size >= MAX_KEPT) embeddings.clear();
    embeddings.set(key, new Embedding(grid));
  }
  return embeddings.get(key);
}

export async function loadEmbedding(grid: TileGrid | undefined): Promise<Embedding | undefined> {
  await loadProjection(grid);
  return embeddingOf(grid);
}
