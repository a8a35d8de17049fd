import type { TileCoord } from './coord.js';

export type LonLat = [lon: number, lat: number];

/** In degrees. */
export type Bounds = [west: number, south: number, east: number, north: number];

/** The latitude at which the Web Mercator world is square. */
export const MAX_LATITUDE = 85.0511287798066;
export const WORLD_BOUNDS: Readonly<Bounds> = [-180, -MAX_LATITUDE, 180, MAX_LATITUDE];

/** The width of the world in EPSG:3857. */
export const WORLD_METRES = 2 * Math.PI * 6378137;

const RADIANS = Math.PI / 180;

// "World" coordinates run from 0 to 1: x east from 180° W, y south from the top of the map.

export function lonToWorldX(lon: number): number {
  return (lon + 180) / 360;
}

/** Latitudes beyond the map's edge land on it. */
export function latToWorldY(lat: number): number {
  const sine = Math.sin(lat * RADIANS);
  return Math.min(1, Math.max(0, 0.5 - Math.log((1 + sine) / (1 - sine)) / (4 * Math.PI)));
}

export function worldXToLon(x: number): number {
  return x * 360 - 180;
}

export function worldYToLat(y: number): number {
  return Math.atan(Math.sinh(Math.PI * (1 - 2 * y))) / RADIANS;
}

/** `margin` widens each side, as a share of the tile's width. */
export function tileBounds({ z, x, y }: TileCoord, margin = 0): Bounds {
  const side = 2 ** z;
  return [
    worldXToLon((x - margin) / side),
    worldYToLat((y + 1 + margin) / side),
    worldXToLon((x + 1 + margin) / side),
    worldYToLat((y - margin) / side),
  ];
}

export function tileAt([lon, lat]: Readonly<LonLat>, z: number): TileCoord {
  const side = 2 ** z;
  const index = (world: number) => Math.min(side - 1, Math.max(0, Math.floor(world * side)));
  return { z, x: index(lonToWorldX(lon)), y: index(latToWorldY(lat)) };
}

/** The tiles of one zoom that a box touches, both ends included. */
export interface TileRange {
  z: number;
  minX: number;
  minY: number;
  maxX: number;
  maxY: number;
}

/** One range, or two for a box that crosses 180° (its west is greater than its east). */
export function tileRanges([west, south, east, north]: Readonly<Bounds>, z: number): TileRange[] {
  const { x: minX, y: minY } = tileAt([west, north], z);
  const { x: maxX, y: maxY } = tileAt([east, south], z);
  if (west <= east) return [{ z, minX, minY, maxX, maxY }];
  const whole = { z, minX: 0, minY, maxX: 2 ** z - 1, maxY };
  return maxX >= minX
    ? [whole]
    : [
        { ...whole, maxX },
        { ...whole, minX },
      ];
}

/** Along a great circle, on the projection's sphere. */
export function metresBetween([lon, lat]: LonLat, [otherLon, otherLat]: LonLat): number {
  const haversine = (degrees: number) => Math.sin((degrees * RADIANS) / 2) ** 2;
  const across = Math.cos(lat * RADIANS) * Math.cos(otherLat * RADIANS) * haversine(otherLon - lon);
  return (WORLD_METRES / Math.PI) * Math.asin(Math.sqrt(haversine(otherLat - lat) + across));
}
