// World units: Web Mercator, with 2^30 units (3.7 cm each at the equator) from 180° W to 180° E and from top to bottom.
import {
  lonToWorldX,
  latToWorldY,
  MAX_LATITUDE,
  worldXToLon,
  worldYToLat,
  type Bounds,
  type LonLat,
} from '#libs/geo/tile/browser';
import { extendPath, keepPath, round, type Box, type Path, type Point } from './shape.js';

export const WORLD_UNITS = 2 ** 30;

/** OSM counts in ten-millionths of a degree. */
export const E7 = 1e7;

export function lonE7ToX(lonE7: number): number {
  return round(lonE7 * (WORLD_UNITS / (360 * E7)) + WORLD_UNITS / 2);
}

// A logarithm and a sine for each node are costly, so y comes from a Taylor series about the nearest tabled latitude.
const STEP_E7 = 2 ** 17;
const LIMIT_E7 = Math.ceil(MAX_LATITUDE * E7);
const MIDDLE_STEP = Math.ceil(LIMIT_E7 / STEP_E7);
/** For each step: y, and its first derivative and half its second by `latE7`. Filled on first use. */
const series = new Float64Array(3 * (2 * MIDDLE_STEP + 1));

function tabulate(step: number): void {
  const radiansPerE7 = Math.PI / 180 / E7;
  const unitsPerRadian = WORLD_UNITS / (2 * Math.PI);
  const radians = (step - MIDDLE_STEP) * STEP_E7 * radiansPerE7;
  const slope = (-unitsPerRadian * radiansPerE7) / Math.cos(radians);
  series[3 * step] = WORLD_UNITS / 2 - unitsPerRadian * Math.atanh(Math.sin(radians));
  series[3 * step + 1] = slope;
  series[3 * step + 2] = (slope * radiansPerE7 * Math.tan(radians)) / 2;
}

/** Latitudes beyond the map's edge land on it. */
export function latE7ToY(latE7: number): number {
  if (latE7 >= LIMIT_E7) return 0;
  if (latE7 <= -LIMIT_E7) return WORLD_UNITS;
  const fromEquator = round(latE7 / STEP_E7);
  const at = 3 * (fromEquator + MIDDLE_STEP);
  if (series[at + 1] === 0) tabulate(fromEquator + MIDDLE_STEP);
  const rest = latE7 - fromEquator * STEP_E7;
  return round(series[at]! + rest * (series[at + 1]! + rest * series[at + 2]!));
}

/** From a latitude in ten-millionths of a degree to world units. */
export type LatitudeToY = (latE7: number) => number;

/** As `latE7ToY`, but it goes on past the map's edge, to within a metre of the pole. */
export function latE7ToFarY(latE7: number): number {
  if (Math.abs(latE7) < LIMIT_E7) return latE7ToY(latE7);
  const radians = (Math.max(-89.99999, Math.min(89.99999, latE7 / E7)) * Math.PI) / 180;
  return round(WORLD_UNITS * (0.5 - Math.asinh(Math.tan(radians)) / (2 * Math.PI)));
}

export function toWorld([lon, lat]: Readonly<LonLat>): Point {
  return [round(lonToWorldX(lon) * WORLD_UNITS), round(latToWorldY(Math.max(-90, Math.min(90, lat))) * WORLD_UNITS)];
}

/** To OSM's precision. The longitude is beyond ±180 for a point beyond the world's edge. */
export function toLonLat(x: number, y: number): LonLat {
  return [round(worldXToLon(x / WORLD_UNITS) * E7) / E7, round(worldYToLat(y / WORLD_UNITS) * E7) / E7];
}

export function wrapX(x: number): number {
  return x < 0 ? x + WORLD_UNITS : x > WORLD_UNITS ? x - WORLD_UNITS : x;
}

/** A box that crosses 180° reaches past the world's east edge. */
export function boundsToBox([west, south, east, north]: Readonly<Bounds>): Box {
  const [minX, minY] = toWorld([west, north]);
  const [maxX, maxY] = toWorld([east < west ? east + 360 : east, south]);
  return { minX, minY, maxX, maxY };
}

export function boxToBounds({ minX, minY, maxX, maxY }: Box): Bounds {
  const isWholeWidth = maxX - minX >= WORLD_UNITS;
  const [west, north] = toLonLat(isWholeWidth ? 0 : wrapX(minX), minY);
  const [east, south] = toLonLat(isWholeWidth ? WORLD_UNITS : wrapX(maxX), maxY);
  return [west, south, east, north];
}

/**
 * Makes a path that jumps across 180° go on past the world's edge instead, in place. A step from one edge exactly to
 * the other is taken as drawn, as along the foot of Antarctica.
 */
export function unwrap(path: Path): Path {
  let shift = 0;
  for (let i = 2, before = path[0]!; i < path.length; i += 2) {
    const x = path[i]!;
    const step = Math.abs(x - before);
    if (step > WORLD_UNITS / 2 && step !== WORLD_UNITS) shift += x < before ? WORLD_UNITS : -WORLD_UNITS;
    before = x;
    if (shift !== 0) path[i] = x + shift;
  }
  return path;
}

/** Moves paths by a world's width where that brings them beside the first, in place. */
export function gather(paths: Path[]): Path[] {
  const reference = paths[0]?.[0] ?? 0;
  const isNearEdge = (x: number) => Math.abs(x - WORLD_UNITS / 2) > WORLD_UNITS / 4;
  const isFar = (x: number) => Math.abs(x - reference) > WORLD_UNITS / 2;
  if (!isNearEdge(reference) || !paths.some((path) => path.some((x, i) => i % 2 === 0 && x !== wrapX(x)))) return paths;
  for (const path of paths) {
    if (!path.every((x, i) => i % 2 === 1 || isFar(x))) continue;
    const shift = path[0]! < reference ? WORLD_UNITS : -WORLD_UNITS;
    for (let i = 0; i < path.length; i += 2) path[i]! += shift;
  }
  return paths;
}

/** Rings from paths that have not been unwrapped, which are used up. One that circles a pole is closed over it. */
export function ringsOnGlobe(paths: Path[]): Path[] {
  const rings: Path[] = [];
  for (const path of paths) {
    if (path.length === 0) continue;
    extendPath(path, path[0]!, path[1]!);
    const endX = unwrap(path)[path.length - 2]!;
    if (endX !== path[0]) {
      const poleY = path[1]! < WORLD_UNITS / 2 ? 0 : WORLD_UNITS;
      extendPath(path, endX, poleY);
      extendPath(path, path[0]!, poleY);
    }
    keepPath(rings, path, 'area');
  }
  return rings.length > 1 ? gather(rings) : rings;
}
