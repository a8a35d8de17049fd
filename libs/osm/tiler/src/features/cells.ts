// Zooms are taken in bands of three, such as 12 to 14. A cell is a tile of a band's first zoom, and holds what the
// 21 tiles within it need, at the precision of the band's last zoom. So a tile of zoom 5 never meets a building, and
// each cell can be made into tiles alone: on any thread or machine, in memory that does not grow with the input.
import type { TileCoord } from '#libs/geo/tile';
import { extentAt, TILE_EXTENT, type Plan } from '../plan.js';

const ZOOMS_PER_BAND = 3;

export interface Band {
  firstZoom: number;
  lastZoom: number;
  /** A cell's width in its own units. */
  size: number;
}

/** From the greatest zooms down. */
export function bandsOf(plan: Plan): Band[] {
  const { minZoom, maxZoom } = plan.tileset;
  const bands: Band[] = [];
  for (let lastZoom = maxZoom; lastZoom >= minZoom; lastZoom -= ZOOMS_PER_BAND) {
    const firstZoom = Math.max(minZoom, lastZoom - ZOOMS_PER_BAND + 1);
    bands.push({ firstZoom, lastZoom, size: extentAt(plan, lastZoom) << (lastZoom - firstZoom) });
  }
  return bands;
}

/** How many of a cell's units make one unit of a layer's options at `zoom`. */
export function cellUnitsAt({ firstZoom, size }: Band, zoom: number): number {
  return (size >> (zoom - firstZoom)) / TILE_EXTENT;
}

const SIDE = 2 ** 20;

/** Keys sort by zoom, then column, then row. */
export function cellKey(z: number, x: number, y: number): number {
  return (z * SIDE + x) * SIDE + y;
}

export function cellOfKey(key: number): TileCoord {
  return { z: Math.floor(key / SIDE ** 2), x: Math.floor(key / SIDE) % SIDE, y: key % SIDE };
}

export function bandOfCell(plan: Plan, key: number): Band {
  const { z } = cellOfKey(key);
  return bandsOf(plan).find(({ firstZoom }) => firstZoom === z)!;
}
