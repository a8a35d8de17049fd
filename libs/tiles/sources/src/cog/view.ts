// A picture as one tile grid sees it. Places are in tiles of zoom 0, from the grid's top left corner.
import type { Position } from '#libs/geo/crs';
import { boundsOfPositions, MAX_LATITUDE, nearLongitude, worldXToLon, worldYToLat } from '#libs/geo/tile';
import type { Bounds, Box, TileGrid } from '#libs/geo/tile';
import { gridBox, gridName, projectionOf } from '#libs/geo/tile-grid';
import { sourceUnsupported } from '../failures.js';
import type { Placement } from './placement.js';

export interface View {
  /** As a source's metadata has them. There are none on a grid that is nowhere. */
  bounds?: Bounds;
  /** The side of a typical pixel. */
  pixelSize: number;
  /** Far from their own area, projections give nonsense that may even fall inside the picture. This rules that out. */
  mayShow(left: number, top: number, side: number): boolean;
  /** It may be outside the picture, or NaN. */
  pixelAt(x: number, y: number): Position;
}

/** Bounds come from samples, so the picture may bulge a little past them. */
const BOUNDS_SLACK = 0.02;

const SAMPLE_SHARES = [
  [0.5, 0.5],
  [0, 0],
  [1, 0],
  [0, 1],
  [1, 1],
] as const;

function mayOverlap([west, south, east, north]: Bounds, picture: Bounds): boolean {
  const [centreLon, centreLat] = [(picture[0] + picture[2]) / 2, (picture[1] + picture[3]) / 2];
  const reachLon = ((picture[2] - picture[0]) * (1 + 2 * BOUNDS_SLACK) + east - west) / 2;
  const reachLat = ((picture[3] - picture[1]) * (1 + 2 * BOUNDS_SLACK) + north - south) / 2;
  const lon = nearLongitude((west + east) / 2, centreLon);
  return Math.abs(lon - centreLon) <= reachLon && Math.abs((south + north) / 2 - centreLat) <= reachLat;
}

/** With west greater than east across 180°. */
function onGlobe([west, south, east, north]: Bounds, maxLatitude: number): Bounds {
  const lat = (degrees: number) => Math.max(-maxLatitude, Math.min(maxLatitude, degrees));
  const [left, right] = east - west > 359.9 ? [-180, 180] : [nearLongitude(west, 0), nearLongitude(east, 0)];
  return [left, lat(south), right, lat(north)];
}

function onWebMercator(placement: Placement): View {
  return {
    bounds: onGlobe(placement.bounds, MAX_LATITUDE),
    pixelSize: placement.pixelSize,
    mayShow: (left, top, side) =>
      mayOverlap(
        [worldXToLon(left), worldYToLat(top + side), worldXToLon(left + side), worldYToLat(top)],
        placement.bounds,
      ),
    pixelAt: (x, y) => placement.pixelAt(worldXToLon(x), worldYToLat(y)),
  };
}

/** Roughly the bounds of a small square, and rather too wide. Undefined if none of its samples is a place. */
function boundsOfSquare(toLonLat: View['pixelAt'], left: number, top: number, side: number): Bounds | undefined {
  const places = SAMPLE_SHARES.map(([right, down]) => toLonLat(left + right * side, top + down * side));
  const known = places.filter(([lon]) => !Number.isNaN(lon));
  const bounds = boundsOfPositions(known.map(([lon, lat]) => [nearLongitude(lon, known[0]![0]), lat]));
  if (!bounds) return undefined;
  const [west, south, east, north] = bounds;
  if (known.length < places.length || east - west > 90) return [-180, -90, 180, 90];
  const [width, height] = [(east - west) / 4, (north - south) / 4];
  return [west - width, south - height, east + width, north + height];
}

export function viewOf(name: string, placement: Placement, grid: TileGrid | undefined): View {
  if (!grid) return onWebMercator(placement);
  const projection = projectionOf(grid);
  const { origin, extentAtZoom0: unit } = grid;
  const isOwn = !placement.crs || projection.isOwnSystem(placement.crs);
  const bounds = placement.crs && onGlobe(placement.bounds, 90);
  const box = isOwn ? placement.box : projection.boxOf(bounds!);
  const whole = gridBox(grid);
  const overlaps = ([minX, minY, maxX, maxY]: Box, other: Box) =>
    minX <= other[2] && maxX >= other[0] && minY <= other[3] && maxY >= other[1];
  if (!box || !overlaps(box, whole))
    throw sourceUnsupported(name, `lies outside the tile grid ${gridName(grid)}. Choose a grid that covers it.`);

  const [left, right] = [Math.max(box[0], whole[0]), Math.min(box[2], whole[2])].map((x) => (x - origin[0]) / unit);
  const [top, bottom] = [Math.min(box[3], whole[3]), Math.max(box[1], whole[1])].map((y) => (origin[1] - y) / unit);
  const [width, height] = [right! - left!, bottom! - top!];
  const slack = BOUNDS_SLACK * Math.max(width, height);
  const reach: Box = [left! - slack, top! - slack, right! + slack, bottom! + slack];
  const pixelAt: View['pixelAt'] = isOwn
    ? (x, y) => placement.pixelOfOwn(origin[0] + x * unit, origin[1] - y * unit)
    : (x, y) => placement.pixelAt(...projection.toLonLat(x, y));

  // The median, since at a pole or a tear one sample can be anything.
  const step = Math.min(width, height) * 1e-4;
  const sizes = SAMPLE_SHARES.map(([across, down]) => {
    const [x, y] = [left! + width * (0.3 + 0.42 * across), top! + height * (0.3 + 0.44 * down)];
    const here = pixelAt(x, y);
    const moves = [pixelAt(x + step, y), pixelAt(x, y + step)].map(([a, b]) => Math.hypot(a - here[0], b - here[1]));
    return step / Math.max(...moves);
  }).filter((size) => size > 0 && size < Infinity);
  return {
    bounds,
    pixelSize: sizes.sort((a, b) => a - b)[sizes.length >> 1] ?? placement.pixelSize,
    mayShow(x, y, side) {
      if (!overlaps([x, y, x + side, y + side], reach)) return false;
      // A large square may hold places though none of its samples is one.
      if (isOwn || side > 1 / 64) return true;
      const square = boundsOfSquare(projection.toLonLat, x, y, side);
      return square !== undefined && mayOverlap(square, placement.bounds);
    },
    pixelAt,
  };
}
