// Which of a source's tiles a copy takes, and what describes them.
import { listsTiles, type TileSource } from '#libs/tiles/sources';
import {
  MAX_ZOOM,
  WORLD_BOUNDS,
  type Bounds,
  type TileCoord,
  type TileGrid,
  type TileMetadata,
  type TileRange,
  type VectorLayer,
} from '#libs/geo/tile';
import { earthProjectionOf, gridName, wholeRange } from '#libs/geo/tile-grid';
import { invalidCopy, type CopyOptions } from './options.js';

type Limits = Pick<CopyOptions, 'bounds' | 'minzoom' | 'maxzoom' | 'scheme' | 'list'>;

/** More than this from a source that makes its tiles is taken for a forgotten maxzoom. */
const MAX_UNASKED_TILES = 10_000_000;

/** A thirtieth of a tile at zoom 30. */
const EDGE_DEGREES = 1e-8;

const allOf = (grid?: TileGrid): Readonly<Bounds> => (grid ? [-180, -90, 180, 90] : WORLD_BOUNDS);

export interface Selection {
  /** By zoom, from the lowest. A zoom has two where the box crosses 180°. */
  ranges: TileRange[];
  metadata: TileMetadata;
}

export const areaOf = ({ minX, minY, maxX, maxY }: TileRange): number => (maxX - minX + 1) * (maxY - minY + 1);

export const countTiles = (ranges: TileRange[]): number => ranges.reduce((sum, range) => sum + areaOf(range), 0);

export function isInRanges(ranges: TileRange[], { z, x, y }: TileCoord): boolean {
  return ranges.some(
    (range) => range.z === z && x >= range.minX && x <= range.maxX && y >= range.minY && y <= range.maxY,
  );
}

/** A box that ends on a tile's edge should not take the tile beyond it. */
function justInside(bounds: Readonly<Bounds>): Bounds {
  const [west, south, east, north] = bounds;
  const marginOf = (from: number, to: number) => (Math.abs(to - from) > 2 * EDGE_DEGREES ? EDGE_DEGREES : 0);
  const [lon, lat] = [marginOf(west, east), marginOf(south, north)];
  return [west + lon, south + lat, east - lon, north - lat];
}

function halvesOf([west, south, east, north]: Readonly<Bounds>): Bounds[] {
  if (west <= east) return [[west, south, east, north]];
  return [
    [west, south, 180, north],
    [-180, south, east, north],
  ];
}

/** Undefined if they do not meet. Where they meet in two places, it covers both. */
function intersect(a: Readonly<Bounds>, b: Readonly<Bounds>): Bounds | undefined {
  const meet = (p: Bounds, q: Bounds): Bounds => [
    Math.max(p[0], q[0]),
    Math.max(p[1], q[1]),
    Math.min(p[2], q[2]),
    Math.min(p[3], q[3]),
  ];
  const pieces = halvesOf(a)
    .flatMap((half) => halvesOf(b).map((other) => meet(half, other)))
    .filter(([west, south, east, north]) => west <= east && south <= north);
  const [first, last] = [pieces[0], pieces.at(-1)];
  if (!first || !last) return undefined;
  return pieces.length > 2 ? [...a] : [first[0], first[1], last[2], first[3]];
}

function layersWithin(layers: VectorLayer[], minzoom: number, maxzoom: number): VectorLayer[] {
  return layers
    .filter((layer) => (layer.minzoom ?? minzoom) <= maxzoom && (layer.maxzoom ?? maxzoom) >= minzoom)
    .map((layer) => ({
      ...layer,
      ...(layer.minzoom !== undefined && { minzoom: Math.max(layer.minzoom, minzoom) }),
      ...(layer.maxzoom !== undefined && { maxzoom: Math.min(layer.maxzoom, maxzoom) }),
    }));
}

export function narrowedMetadata(own: TileMetadata, limits: Limits): TileMetadata {
  const within = (zoom: number) => Math.min(limits.maxzoom ?? MAX_ZOOM, Math.max(limits.minzoom ?? 0, zoom));
  const metadata = { ...own, minzoom: within(own.minzoom), maxzoom: within(own.maxzoom) };
  if (own.vector_layers && (metadata.minzoom !== own.minzoom || metadata.maxzoom !== own.maxzoom)) {
    metadata.vector_layers = layersWithin(own.vector_layers, metadata.minzoom, metadata.maxzoom);
  }
  if (limits.bounds) {
    metadata.bounds = intersect(limits.bounds, own.bounds ?? allOf(own.tileGrid)) ?? limits.bounds;
    const [lon = NaN, lat = NaN] = own.center ?? [];
    if (!intersect([lon, lat, lon, lat], metadata.bounds)) delete metadata.center;
  }
  return metadata;
}

/** With no bounds, or none that have a meaning on the grid, all its tiles. */
function rangesOf(
  bounds: Readonly<Bounds> | undefined,
  minzoom: number,
  maxzoom: number,
  grid?: TileGrid,
): TileRange[] {
  const zooms = Array.from({ length: Math.max(0, maxzoom - minzoom + 1) }, (_, i) => minzoom + i);
  const projection = earthProjectionOf(grid);
  if (grid && !(bounds && projection)) return zooms.map((z) => wholeRange(z, grid));
  return zooms.flatMap((z) => projection!.tileRanges(justInside(bounds ?? WORLD_BOUNDS), z));
}

export function checkBoundsApply({ bounds }: Limits, grid: TileGrid | undefined): void {
  if (!bounds || earthProjectionOf(grid)) return;
  throw invalidCopy(
    `Bounds are in degrees, which the tile grid ${gridName(grid)} does not have. Give zooms or a list.`,
  );
}

export function selectFrom(source: TileSource, limits: Limits): Selection {
  const { metadata: own } = source;
  const { bounds, minzoom = 0, maxzoom = MAX_ZOOM } = limits;
  const { tileGrid } = own;
  checkBoundsApply(limits, tileGrid);
  const metadata = narrowedMetadata(own, limits);
  // Archives often hold tiles outside the bounds and zooms that they declare, and a copy should not lose those.
  if (limits.list || (listsTiles(source) && limits.scheme !== 'pyramid')) {
    return { metadata, ranges: rangesOf(bounds, minzoom, maxzoom, tileGrid) };
  }

  const box = intersect(bounds ?? allOf(tileGrid), own.bounds ?? allOf(tileGrid));
  const zooms = [Math.max(minzoom, own.minzoom), Math.min(maxzoom, own.maxzoom)] as const;
  const ranges = box ? rangesOf((bounds ?? own.bounds) && box, ...zooms, tileGrid) : [];
  if (limits.maxzoom === undefined && !listsTiles(source) && countTiles(ranges) > MAX_UNASKED_TILES) {
    const count = BigInt(countTiles(ranges)).toLocaleString('en');
    throw invalidCopy(
      `Down to zoom ${own.maxzoom} there are ${count} tiles to ask for. Give a maxzoom, and maybe bounds.`,
    );
  }
  return { metadata, ranges };
}
