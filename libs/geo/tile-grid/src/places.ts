// What can be said of any source's tiles, even on a grid that is nowhere or whose system cannot be converted here.
import { hasCode } from '#libs/core/errors';
import { gridBox, matrixSize, tileAt, tileBox, unionOfBounds, WEB_MERCATOR } from '#libs/geo/tile/browser';
import type { Bounds, LonLat, TileCoord, TileGrid, TileRange } from '#libs/geo/tile/browser';
import { isOnEarth } from './grid.js';
import { projectionOf, type GridProjection } from './projection.js';

/** Undefined where the grid's places cannot be given in degrees. */
export function earthProjectionOf(grid?: TileGrid): GridProjection | undefined {
  try {
    return isOnEarth(grid) ? projectionOf(grid) : undefined;
  } catch (error) {
    if (hasCode(error, 'tile_grid_invalid')) return undefined;
    throw error;
  }
}

export function wholeRange(z: number, grid?: TileGrid): TileRange {
  const [columns, rows] = matrixSize(z, grid);
  return { z, minX: 0, minY: 0, maxX: columns - 1, maxY: rows - 1 };
}

/** Whether its last column lies beside its first. */
export function wrapsAround(grid = WEB_MERCATOR): boolean {
  const [left, , right] = gridBox(grid);
  const around = grid.crs === 'EPSG:4326' ? 360 : /^EPSG:(3857|3395)$/.test(grid.crs) && WEB_MERCATOR.extentAtZoom0;
  return around !== false && Math.abs((right - left) / around - 1) < 1e-8;
}

export function boundsOfRange({ z, minX, minY, maxX, maxY }: TileRange, grid?: TileGrid): Bounds | undefined {
  const corners = [
    { z, x: minX, y: minY },
    { z, x: maxX, y: maxY },
  ];
  const projection = earthProjectionOf(grid);
  if (!grid) return unionOfBounds(corners.map((corner) => projection!.tileBounds(corner)!));
  return projection?.boundsOf(unionOfBounds(corners.map((corner) => tileBox(corner, grid))));
}

/** The tile at a place or nearest to it, or else the one in the middle. */
export function tileNear(place: Readonly<LonLat> | undefined, z: number, grid?: TileGrid): TileCoord {
  if (!grid) return tileAt(place ?? [0, 0], z);
  const [columns, rows] = matrixSize(z, grid);
  const [x = NaN, y = NaN] = (place && earthProjectionOf(grid)?.fromLonLat(...place)) ?? [];
  const index = (at: number, count: number) =>
    Math.max(0, Math.min(count - 1, Math.floor(Number.isNaN(at) ? count / 2 : at * 2 ** z)));
  return { z, x: index(x, columns), y: index(y, rows) };
}
