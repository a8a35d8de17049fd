// Finds the rows that may show in a tile.
import {
  boundsOfPositions,
  pointsOver,
  tileBounds,
  tileBox,
  type Bounds,
  type TileCoord,
  type TileGrid,
} from '#libs/geo/tile';
import type { Crs } from '#libs/geo/crs';
import { halvesOf, projectionOf } from '#libs/geo/tile-grid';
import type { BoxSql } from '../duckdb/geometry-column.js';
import { MARGIN, WORLD_SHIFTS } from '../features/layer.js';

/** Where the rows lie, in degrees. */
export interface Region {
  crs: Crs;
  bounds?: Bounds;
  grid?: TileGrid;
}

const SAMPLES_PER_SIDE = 8;
/** A tile at a pole has edges that go all round. */
const SAMPLES_ON_GRID = 32;

/** An edge may bulge between its samples. */
const SLACK = 0.02;

function widened([west, south, east, north]: Bounds): Bounds {
  const margin = SLACK * Math.max(east - west, north - south);
  return [west - margin, south - margin, east + margin, north + margin];
}

/** What lies nearer to a pole than the map's edge is drawn on that edge. */
function boundsOnMercator(coord: TileCoord): Bounds {
  const [west, south, east, north] = tileBounds(coord, MARGIN);
  return [west, coord.y === 2 ** coord.z - 1 ? -90 : south, east, coord.y === 0 ? 90 : north];
}

/**
 * Turned inside out, it finds the rows that reach both far west and far east. On a projected grid those may jump across
 * 180° or go round a pole, and so show outside their own box.
 */
const jumpersNear = ([, south, , north]: Bounds): Bounds => [90, Math.min(0, south), -90, Math.max(0, north)];

function mayJump({ crs, bounds, grid }: Region): boolean {
  const isProjected = grid !== undefined && projectionOf(grid).crs?.isGeographic === false;
  return isProjected && crs.isPlainDegrees === true && bounds !== undefined && bounds[2] - bounds[0] > 180;
}

/** Where tiles may show something. */
export function shownBounds(region: Region): Bounds | undefined {
  if (!mayJump(region)) return region.bounds;
  const [, south, , north] = region.bounds!;
  return [-180, south < 0 ? -90 : south, 180, north > 0 ? 90 : north];
}

/** The tile with its buffer, in the file's units: no box if it misses the data, and more than one beside 180°. */
export function searchBoxes(coord: TileCoord, { crs, bounds = [-180, -90, 180, 90], grid }: Region): Bounds[] {
  const projection = grid && projectionOf(grid);
  if (projection && (!projection.crs || projection.isOwnSystem(crs))) return [tileBox(coord, grid, MARGIN)];
  const tile = projection ? projection.tileBounds(coord, MARGIN) : boundsOnMercator(coord);
  if (!tile) return [];
  const limits = widened(bounds);
  const turned = halvesOf(tile).flatMap(([west, south, east, north]) =>
    WORLD_SHIFTS.map((shift): Bounds => [west + 360 * shift, south, east + 360 * shift, north]),
  );
  const boxes = turned.flatMap((whole): Bounds[] => {
    // Projections hold only near their own area.
    const part = whole.map((side, i) => (i < 2 ? Math.max : Math.min)(side, limits[i]!)) as Bounds;
    if (part[0] > part[2] || part[1] > part[3]) return [];
    if (crs.isPlainDegrees) return [part];
    const points = [...pointsOver(part, grid ? SAMPLES_ON_GRID : SAMPLES_PER_SIDE)];
    const box = boundsOfPositions(points.map(([lon, lat]) => crs.fromLonLat(lon, lat)));
    return box ? [widened(box)] : [];
  });
  return mayJump({ crs, bounds, grid }) ? [...boxes, jumpersNear(tile)] : boxes;
}

/** Plain comparisons, which DuckDB checks against each row group's statistics before it reads the group. */
export function boxCondition([xmin, ymin, xmax, ymax]: BoxSql, [west, south, east, north]: Bounds): string {
  // Boxes are often 32-bit floats. A constant with no type takes the column's, and so keeps the statistics in use.
  return `${xmin} <= '${east}' AND ${xmax} >= '${west}' AND ${ymin} <= '${north}' AND ${ymax} >= '${south}'`;
}

export function geometryCondition(geometrySql: string, [west, south, east, north]: Bounds): string {
  const meets = (left: number, right: number) =>
    `${geometrySql} && 'LINESTRING(${left} ${south}, ${right} ${north})'::GEOMETRY`;
  return west <= east ? meets(west, east) : `${meets(west, west)} AND ${meets(east, east)}`;
}
