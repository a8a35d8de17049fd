// Boxes between a coordinate system and degrees. Each result holds all of what it was made from.
import type { Crs, Position } from '#libs/geo/crs';
import { boundsOfPositions, nearLongitude, pointsOver, unionOfBounds, wrapLon } from '#libs/geo/tile/browser';
import type { Bounds, Box } from '#libs/geo/tile/browser';
import { boxOfOutline } from './outline.js';

/** Datum shifts there and back may differ by some metres. Beyond a projection's reach the gap is far greater. */
const ROUND_TRIP_M = 2000;

/** NaN for a point of the plane that is no place. Projections give plausible numbers for many of those. */
export function placeAt(crs: Crs, x: number, y: number): Position {
  const place = crs.toLonLat(x, y);
  if (crs.isGeographic) return place;
  const [backX, backY] = crs.fromLonLat(...place);
  if (Math.hypot(backX - x, backY - y) * crs.metresPerUnit < ROUND_TRIP_M) return place;
  // On the meridian where the map is cut, the way back may lead to its other edge.
  const isBack = (nudge: number) => {
    const [otherX, otherY] = crs.fromLonLat(wrapLon(place[0] + nudge), place[1]);
    return Math.hypot(otherX - x, otherY - y) * crs.metresPerUnit < ROUND_TRIP_M;
  };
  return isBack(1e-6) || isBack(-1e-6) ? place : [NaN, NaN];
}

function withLongitudes(west: number, south: number, east: number, north: number): Bounds {
  const [bottom, top] = [Math.max(-90, south), Math.min(90, north)];
  if (east - west >= 360 - 1e-6) return [-180, bottom, 180, top];
  // An edge on 180° stays on the side where the box is.
  const shift = 360 * Math.floor((west + 180 + 1e-9) / 360);
  const right = east - shift;
  return [Math.max(-180, west - shift), bottom, right > 180 + 1e-9 ? right - 360 : Math.min(180, right), top];
}

/** It may cross 180°. A box that reaches beyond the projection's world gives all of it, and one outside it nothing. */
export function boundsOfBox(crs: Crs, box: Readonly<Box>): Bounds | undefined {
  const [minX, minY, maxX, maxY] = box;
  if (crs.isPlainDegrees) return minY > 90 || maxY < -90 ? undefined : withLongitudes(...box);
  const isPlace = ([x, y]: Position) => !Number.isNaN(placeAt(crs, x, y)[0]);
  if (![...pointsOver([...box], 2)].every(isPlace))
    return [...pointsOver([...box])].some(isPlace) ? [-180, -90, 180, 90] : undefined;

  const [middle] = crs.toLonLat((minX + maxX) / 2, (minY + maxY) / 2);
  const bounds = boxOfOutline(box, (x, y) => {
    const [lon, lat] = crs.toLonLat(x, y);
    // A pole has any longitude.
    return [Math.abs(lat) > 90 - 1e-9 && !crs.isGeographic ? middle : nearLongitude(lon, middle), lat];
  });
  const slack = (maxX - minX) * 1e-9;
  for (const lat of crs.isGeographic ? [] : [-90, 90]) {
    const [x, y] = crs.fromLonLat(middle, lat);
    const depth = Math.min(x - minX, maxX - x, y - minY, maxY - y);
    if (depth >= -slack) bounds[lat < 0 ? 1 : 3] = lat;
    if (depth > slack) [bounds[0], bounds[2]] = [-180, 180];
  }
  return withLongitudes(...bounds);
}

export function intersectionOf(a: Readonly<Box>, b: Readonly<Box>): Box | undefined {
  const box: Box = [Math.max(a[0], b[0]), Math.max(a[1], b[1]), Math.min(a[2], b[2]), Math.min(a[3], b[3])];
  return box[0] <= box[2] && box[1] <= box[3] ? box : undefined;
}

/** One box, or two for one that crosses 180°. */
export function halvesOf([west, south, east, north]: Readonly<Bounds>): Bounds[] {
  if (west <= east) return [[west, south, east, north]];
  return [
    [-180, south, east, north],
    [west, south, 180, north],
  ];
}

/** The part of `within` that holds `bounds`, which do not cross 180°. */
export function boxOfBounds(crs: Crs, bounds: Bounds, within: Box): Box | undefined {
  if (crs.isPlainDegrees) {
    const turns = [0, 360, -360].map((turn) => [bounds[0] + turn, bounds[1], bounds[2] + turn, bounds[3]] as Box);
    const boxes = turns.flatMap((box, index) => {
      const part = intersectionOf(box, within);
      return part && (index === 0 || part[2] > part[0]) ? [part] : [];
    });
    return boxes.length > 0 ? unionOfBounds(boxes) : undefined;
  }
  const forward = (lon: number, lat: number) => crs.fromLonLat(lon, lat);
  // The edges do not tell all where a projection tears the world inside the bounds, or sends a place to infinity.
  const inner = [...pointsOver(bounds, 12)].map(([lon, lat]) => forward(lon, lat));
  const steps = 12;
  const [stepX, stepY] = [(within[2] - within[0]) / steps, (within[3] - within[1]) / steps];
  const outline = boxOfOutline(bounds, forward);
  for (const [x, y] of pointsOver(within, steps)) {
    if (intersectionOf(outline, [x, y, x, y])) continue;
    const [lon, lat] = placeAt(crs, x, y);
    if (lon > bounds[0] && lon < bounds[2] && lat > bounds[1] && lat < bounds[3])
      inner.push([x - stepX, y - stepY], [x + stepX, y + stepY]);
  }
  return intersectionOf(unionOfBounds([outline, boundsOfPositions(inner) ?? outline]), within);
}
