import { messageOf } from '#libs/core/errors';
import { crsOf, loadCrs, type Crs, type Position } from '#libs/geo/crs';
import { gridBox, pointsOver, tileBox, unionOfBounds, WEB_MERCATOR, WORLD_BOUNDS } from '#libs/geo/tile/browser';
import { latToWorldY, lonToWorldX, tileBounds, tileRanges, worldXToLon, worldYToLat } from '#libs/geo/tile/browser';
import type { Bounds, Box, TileCoord, TileGrid, TileRange } from '#libs/geo/tile/browser';
import { boundsOfBox, boxOfBounds, halvesOf, intersectionOf, placeAt } from './extents.js';
import { invalidGrid, isOnEarth, isWebMercator, rangeOfBox } from './grid.js';

/**
 * Where a grid lies on the earth. Grid coordinates count tiles of zoom 0 from the top left corner, so at zoom `z` a
 * place is in column `floor(x * 2 ** z)`. On a grid that is not on the earth, its own units stand in for degrees.
 */
export interface GridProjection {
  grid: TileGrid;
  /** Undefined on a grid that is not on the earth. */
  readonly crs: Crs | undefined;
  /** Of the whole grid. They may cross 180°. */
  readonly bounds: Bounds;
  /** NaN where the system cannot hold the place. It may lie outside the grid. */
  fromLonLat: (lon: number, lat: number) => Position;
  /** NaN where the plane has no place. */
  toLonLat: (x: number, y: number) => Position;
  /** Whether coordinates in a projected system are the grid's own, however that system was written. */
  isOwnSystem(other: Crs): boolean;
  /** They hold all of the tile, and may cross 180°. `margin` is a share of its width. */
  tileBounds(coord: TileCoord, margin?: number): Bounds | undefined;
  /** As `tileBounds`, for a box in the system's units. */
  boundsOf(box: Box): Bounds | undefined;
  /** The part of the grid that holds the bounds, in the system's units. */
  boxOf(bounds: Readonly<Bounds>): Box | undefined;
  /** Up to two ranges with no tile in common, which hold all of the bounds. They may cross 180°. */
  tileRanges(bounds: Readonly<Bounds>, z: number): TileRange[];
}

function metresOfWebMercator([west, south, east, north]: Readonly<Bounds>): Box {
  const metres = (world: number) => (world - 0.5) * WEB_MERCATOR.extentAtZoom0;
  const [left, right] = west <= east ? [lonToWorldX(west), lonToWorldX(east)] : [0, 1];
  return [metres(left), -metres(latToWorldY(south)), metres(right), -metres(latToWorldY(north))];
}

/** By its own formulas, so that no table of systems is loaded. */
const ON_WEB_MERCATOR: GridProjection = {
  grid: WEB_MERCATOR,
  get crs() {
    return crsOf(WEB_MERCATOR.crs);
  },
  bounds: [...WORLD_BOUNDS],
  fromLonLat: (lon, lat) => [lonToWorldX(lon), latToWorldY(lat)],
  toLonLat: (x, y) => [worldXToLon(x), worldYToLat(y)],
  isOwnSystem: (other) => isSameSystem(other, ON_WEB_MERCATOR.crs, gridBox()),
  tileBounds,
  boundsOf([minX, minY, maxX, maxY]) {
    const world = (metres: number) => metres / WEB_MERCATOR.extentAtZoom0 + 0.5;
    return [worldXToLon(world(minX)), worldYToLat(world(-minY)), worldXToLon(world(maxX)), worldYToLat(world(-maxY))];
  },
  boxOf: metresOfWebMercator,
  tileRanges,
};

/** Within a centimetre, at places all over `box`. */
function isSameSystem(one: Crs, other: Crs | undefined, box: Box): boolean {
  if (!other || one.isGeographic || other.isGeographic) return false;
  if (one.projString === other.projString) return true;
  const gaps = [...pointsOver(box, 6)].flatMap((point) => {
    const place = placeAt(other, ...point);
    const [[x, y], [otherX, otherY]] = [one.fromLonLat(...place), other.fromLonLat(...place)];
    return Number.isNaN(otherX) ? [] : [Math.hypot(x - otherX, y - otherY) * other.metresPerUnit];
  });
  return gaps.length > 2 && gaps.every((gap) => gap < 0.01);
}

function disjoint(ranges: TileRange[]): TileRange[] {
  const boxes = ranges.map(({ minX, minY, maxX, maxY }): Box => [minX, minY, maxX, maxY]);
  if (boxes.length < 2 || !intersectionOf(boxes[0]!, boxes[1]!)) return ranges;
  const [minX, minY, maxX, maxY] = unionOfBounds(boxes);
  return [{ z: ranges[0]!.z, minX, minY, maxX, maxY }];
}

function project(grid: TileGrid, crs: Crs | undefined): GridProjection {
  const { origin, extentAtZoom0: side } = grid;
  const whole = gridBox(grid);
  const boundsOf = (box: Box) => (crs ? boundsOfBox(crs, box) : box);
  const bounds = boundsOf(whole);
  if (!bounds)
    throw invalidGrid(grid.id, `it lies outside the world of ${grid.crs}. Check its origin, which is [x, y]`);

  // Callers ask for the same bounds at zoom after zoom.
  let last = { key: '', boxes: [] as Box[] };
  const boxesOf = (asked: Readonly<Bounds>): Box[] => {
    const key = asked.join();
    if (key !== last.key) {
      const boxes = crs ? halvesOf(asked).map((half) => boxOfBounds(crs, half, whole)) : [intersectionOf(asked, whole)];
      last = { key, boxes: boxes.filter((box) => box !== undefined) };
    }
    return last.boxes;
  };
  /** A grid in degrees may run from 0 to 360. */
  const turned = (x: number) => (x < whole[0] && x + 360 <= whole[2] ? x + 360 : x);
  const sameness = new WeakMap<Crs, boolean>();
  return {
    grid,
    crs,
    bounds,
    fromLonLat(lon, lat) {
      const [x, y] = !crs ? [lon, lat] : crs.isPlainDegrees ? [turned(lon), lat] : crs.fromLonLat(lon, lat);
      return [(x - origin[0]) / side, (origin[1] - y) / side];
    },
    toLonLat(gridX, gridY) {
      const [x, y] = [origin[0] + gridX * side, origin[1] - gridY * side];
      return crs ? placeAt(crs, x, y) : [x, y];
    },
    isOwnSystem(other) {
      if (!sameness.has(other)) sameness.set(other, isSameSystem(other, crs, whole));
      return sameness.get(other)!;
    },
    tileBounds: (coord, margin) => boundsOf(tileBox(coord, grid, margin)),
    boundsOf,
    boxOf: (asked) => (boxesOf(asked).length > 0 ? unionOfBounds(boxesOf(asked)) : undefined),
    tileRanges: (asked, z) => disjoint(boxesOf(asked).flatMap((box) => rangeOfBox(box, z, grid) ?? [])),
  };
}

/** By a grid's JSON, since grids come in messages, and then by the object, which is quicker. */
const projectionsByJson = new Map<string, GridProjection>();
const projections = new WeakMap<TileGrid, GridProjection>();
const MAX_KEPT = 256;

/** Throws `tile_grid_invalid` if the grid's system cannot be converted. A browser must use `loadProjection`. */
export function projectionOf(grid?: TileGrid): GridProjection {
  if (!grid) return ON_WEB_MERCATOR;
  let projection = projections.get(grid);
  if (!projection) {
    const json = JSON.stringify(grid);
    projection = projectionsByJson.get(json) ?? (isWebMercator(grid) ? ON_WEB_MERCATOR : project(grid, systemOf(grid)));
    if (projectionsByJson.size >= MAX_KEPT) projectionsByJson.clear();
    projectionsByJson.set(json, projection);
    projections.set(grid, projection);
  }
  return projection;
}

function systemOf(grid: TileGrid): Crs | undefined {
  try {
    return isOnEarth(grid) ? crsOf(grid.crs) : undefined;
  } catch (error) {
    throw invalidGrid(grid.id, `it is in ${grid.crs}, and ${messageOf(error)}`);
  }
}

export async function loadProjection(grid?: TileGrid): Promise<GridProjection> {
  // `projectionOf` gives the cause of a refusal.
  if (grid && isOnEarth(grid)) await loadCrs(grid.crs).catch(() => undefined);
  return projectionOf(grid);
}
