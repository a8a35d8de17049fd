import type { TileGrid } from './grid.js';

/** A tile in the XYZ scheme: x grows east from 180° W, y grows south from the top of the map. */
export interface TileCoord {
  z: number;
  x: number;
  y: number;
}

export const MAX_ZOOM = 30;

export function isValidCoord({ z, x, y }: TileCoord, grid?: TileGrid): boolean {
  if (!Number.isInteger(z) || !Number.isInteger(x) || !Number.isInteger(y) || z < 0 || z > MAX_ZOOM) return false;
  const side = 2 ** z;
  const matrix = grid?.matrixAtZoom0;
  return x >= 0 && y >= 0 && x < side * (matrix?.[0] ?? 1) && y < side * (matrix?.[1] ?? 1);
}

/** For messages. */
export function coordRule(grid?: TileGrid): string {
  const [columns, rows] = (grid?.matrixAtZoom0 ?? [1, 1]).map((count) => `${count > 1 ? `${count} * ` : ''}2^z - 1`);
  return columns === rows ? `x and y from 0 to ${columns}` : `x from 0 to ${columns} and y from 0 to ${rows}`;
}

/** Turns an XYZ row into a TMS row, which grows north, and back. */
export function flipRow(z: number, row: number, grid?: TileGrid): number {
  return 2 ** z * (grid?.matrixAtZoom0?.[1] ?? 1) - 1 - row;
}

export function formatCoord({ z, x, y }: TileCoord): string {
  return `${z}/${x}/${y}`;
}

export function quadkeyOf({ z, x, y }: TileCoord): string {
  let key = '';
  for (let bit = z - 1; bit >= 0; bit--) key += ((x >> bit) & 1) + 2 * ((y >> bit) & 1);
  return key;
}
