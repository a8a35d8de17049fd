// What a tile's address means. `#libs/geo/tile-grid` has the rest: names, documents and places on the earth.
import type { TileCoord } from './coord.js';
import { WORLD_METRES } from './mercator.js';

/**
 * Square tiles over a plane, each split in four at the next zoom. Columns grow east and rows south. It is plain JSON,
 * as TileJSON's `tileGrid` has it. Wherever a grid is optional, none means Web Mercator.
 */
export interface TileGrid {
  id: string;
  /** `AUTHORITY:CODE`, or `simple` for a plane that is nowhere. */
  crs: string;
  /** The top left corner, east before north, in the system's units. */
  origin: [x: number, y: number];
  /** The side of one tile of zoom 0. */
  extentAtZoom0: number;
  /** Left out for one tile. */
  matrixAtZoom0?: [columns: number, rows: number];
  /** The number that the grid's OGC document gives to our zoom 0, if that is not 0. */
  firstMatrix?: number;
  /** The pixels along a tile in the grid's OGC document, if not 256. */
  tileSize?: number;
}

/** In the units of a grid's system. */
export type Box = [minX: number, minY: number, maxX: number, maxY: number];

export const WEB_MERCATOR: TileGrid = {
  id: 'WebMercatorQuad',
  crs: 'EPSG:3857',
  origin: [-WORLD_METRES / 2, WORLD_METRES / 2],
  extentAtZoom0: WORLD_METRES,
};

export function matrixSize(z: number, grid?: TileGrid): [columns: number, rows: number] {
  const [columns, rows] = grid?.matrixAtZoom0 ?? [1, 1];
  return [columns * 2 ** z, rows * 2 ** z];
}

/** `margin` widens each side, as a share of the tile's width. */
export function tileBox({ z, x, y }: TileCoord, grid = WEB_MERCATOR, margin = 0): Box {
  const [left, top] = grid.origin;
  const side = grid.extentAtZoom0 / 2 ** z;
  return [
    left + (x - margin) * side,
    top - (y + 1 + margin) * side,
    left + (x + 1 + margin) * side,
    top - (y - margin) * side,
  ];
}

/** All that the grid covers. */
export function gridBox(grid = WEB_MERCATOR): Box {
  const [left, top] = grid.origin;
  const [columns, rows] = matrixSize(0, grid);
  return [left, top - rows * grid.extentAtZoom0, left + columns * grid.extentAtZoom0, top];
}
