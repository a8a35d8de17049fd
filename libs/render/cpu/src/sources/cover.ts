import { WORLD_PX_AT_ZOOM_0 } from '#libs/geo/camera';
import { tileRanges, type TileCoord } from '#libs/geo/tile';
import { cornersOf, intersects, type Box } from '../geometry/box.js';
import { clamp, depthAt, type Matrix3 } from '../geometry/matrix.js';
import type { View } from '../view.js';
import type { Grid } from './pyramid.js';

/** A tile in one copy of the world: `wrap` is 0 for the main one, and 1 for the next to the east. */
export interface TilePlace {
  coord: TileCoord;
  wrap: number;
  /** The whole zoom that it is drawn for. Past the source's last zoom, this is more than `coord.z`. */
  zoom: number;
}

/** Up to this depth, the top of a picture pitched by 60°, all tiles have one zoom. It drops as depth doubles. */
const FULL_DETAIL_DEPTH = 2.4;

const MAX_WORLD_COPIES = 32;

/** Of 512 px. A large picture at a steep pitch would have thousands, so its detail drops sooner with depth. */
const MAX_PITCHED_TILES = 256;
const LEAST_FULL_DETAIL_DEPTH = 0.2;

/** The tiles that show in an area of the picture, which is in CSS pixels and may reach past the picture's edges. */
export function coverTiles(view: View, grid: Grid, area: Box): TilePlace[] {
  const mostTiles = MAX_PITCHED_TILES * Math.max(1, WORLD_PX_AT_ZOOM_0 / grid.tileSizePx);
  // A picture that has so many tiles when flat may have twice those.
  const flatTiles = (view.area.right / grid.tileSizePx + 1) * (view.area.bottom / grid.tileSizePx + 1);
  const isTooMany = (depth: number) => cover(view, grid, view.area, depth).length > Math.max(mostTiles, 2 * flatTiles);
  let depth = FULL_DETAIL_DEPTH;
  while (view.isPitched && depth > LEAST_FULL_DETAIL_DEPTH && isTooMany(depth)) depth *= 0.8;
  return cover(view, grid, area, depth);
}

function cover(view: View, grid: Grid, area: Box, fullDetailDepth: number): TilePlace[] {
  const { viewport } = view;
  const exactZoom = viewport.zoom + Math.log2(WORLD_PX_AT_ZOOM_0 / grid.tileSizePx);
  const wantedZoom = Math.max(view.firstZoom, grid.roundsZoom ? Math.round(exactZoom) : Math.floor(exactZoom));
  if (wantedZoom < grid.minZoom) return [];

  const seen = { ...area, top: Math.max(area.top, viewport.horizonY) };
  const ground = view.groundUnder(seen);
  const places: TilePlace[] = [];

  const visit = (coord: TileCoord, wrap: number): void => {
    const square = view.groundOf(coord, wrap);
    // A tile that only touches the area is left out.
    if (!intersects(square, ground, -1e-4) || isOutside(viewport.groundMatrix, square, seen)) return;
    const nearest = view.nearestDepthOf(square);
    const coarser = nearest > fullDetailDepth ? Math.ceil(Math.log2(nearest / fullDetailDepth)) : 0;
    const zoom = clamp(wantedZoom - coarser, grid.minZoom, wantedZoom);
    if (coord.z < Math.min(zoom, grid.maxZoom)) {
      for (const child of childrenOf(coord)) visit(child, wrap);
    } else if (isInBounds(coord, grid)) {
      places.push({ coord, wrap, zoom: Math.max(zoom, coord.z) });
    }
  };

  const middle = view.hasWorldCopies ? Math.floor(viewport.center[0]) : 0;
  const copies = view.hasWorldCopies ? MAX_WORLD_COPIES : 0;
  const wrapAt = (eastPx: number) => Math.floor(viewport.center[0] + eastPx / viewport.worldPx);
  const lastWrap = Math.min(wrapAt(ground.right), middle + copies);
  for (let wrap = Math.max(wrapAt(ground.left), middle - copies); wrap <= lastWrap; wrap++) {
    visit({ z: 0, x: 0, y: 0 }, wrap);
  }
  return places;
}

/** Whether a square of ground lies wholly beyond one side of an area of the picture. */
function isOutside(m: Matrix3, square: Box, area: Box): boolean {
  const corners = cornersOf(square).map(([east, south]) => ({
    x: m[0] * east + m[1] * south + m[2],
    y: m[3] * east + m[4] * south + m[5],
    depth: depthAt(m, east, south),
  }));
  return (
    corners.every(({ x, depth }) => x < area.left * depth) ||
    corners.every(({ x, depth }) => x > area.right * depth) ||
    corners.every(({ y, depth }) => y < area.top * depth) ||
    corners.every(({ y, depth }) => y > area.bottom * depth)
  );
}

function childrenOf({ z, x, y }: TileCoord): TileCoord[] {
  return [0, 1, 2, 3].map((child) => ({ z: z + 1, x: x * 2 + (child & 1), y: y * 2 + (child >> 1) }));
}

export function parentOf({ z, x, y }: TileCoord): TileCoord {
  return { z: z - 1, x: x >> 1, y: y >> 1 };
}

export function isInBounds({ z, x, y }: TileCoord, { bounds }: Grid): boolean {
  if (!bounds) return true;
  return tileRanges(bounds, z).some(({ minX, minY, maxX, maxY }) => x >= minX && x <= maxX && y >= minY && y <= maxY);
}
