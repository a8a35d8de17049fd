// Paths in degrees, as lon, lat, lon, lat…, and the parts of the globe that a grid's projection draws in one piece.
import type { Crs } from '#libs/geo/crs';
import { nearLongitude, type Bounds } from '#libs/geo/tile/browser';
import { gridBox, projectionOf, type TileGrid } from '#libs/geo/tile-grid';
import { densified } from './densify.js';
import type { Path, ShapeKind } from './shape.js';

const RADIANS = Math.PI / 180;
/** In degrees. It keeps a point on its own side of a tear. */
const INSET = 1e-7;

/** A step of over 180° goes the short way round, unless it is the side of a box that is wide or goes all round. */
function goesLongWay(path: Path, to: number, kind: ShapeKind): boolean {
  const lon = (at: number) => (kind === 'area' ? path[(at + path.length) % path.length] : path[at]);
  const width = Math.abs(lon(to)! - lon(to - 2)!);
  const [lat, latBefore] = [path[(to + 1) % path.length]!, path[to - 1]!];
  if (lat !== latBefore) return width >= 360 && path.length === 4;
  if (Math.abs(lat) >= 90) return true;
  const turnsAtBothEnds = (lon(to - 4) ?? lon(to - 2)) === lon(to - 2) && (lon(to + 2) ?? lon(to)) === lon(to);
  return turnsAtBothEnds && (width < 270 || width >= 359) && (kind === 'area' || width >= 360);
}

/** Goes on past 180° where the path jumps across it. A ring that circles a pole is closed over it. */
export function unwrappedPath(path: Path, kind: ShapeKind, takesLongWays = true): Path {
  if (kind === 'point') return path;
  const out = [path[0]!, path[1]!];
  let turn = 0;
  for (let to = 2; to < path.length + (kind === 'area' ? 2 : 0); to += 2) {
    const [lon, step] = [path[to % path.length]!, path[to % path.length]! - path[to - 2]!];
    if (Math.abs(step) > 180 && !(takesLongWays && goesLongWay(path, to, kind))) turn -= 360 * Math.round(step / 360);
    if (to < path.length || turn !== 0) out.push(lon + turn, path[(to + 1) % path.length]!);
  }
  if (kind === 'area' && turn !== 0) {
    const pole = path.reduce((sum, value, at) => sum + (at % 2) * value, 0) < 0 ? -90 : 90;
    out.push(path[0]! + turn, pole, path[0]!, pole);
  }
  return out;
}

/** A path that is straight between its points in `crs`, in degrees and within `tolerance` degrees of the equator's. */
export function pathInDegrees(path: Path, kind: ShapeKind, crs: Crs, tolerance: number): Path {
  const inDegrees = densified(path, kind, {
    transform: (x, y) => crs.toLonLat(x, y),
    isStraight({ fromImage: [lon, lat], toImage }, at) {
      const [width, height] = [nearLongitude(toImage[0], lon) - lon, toImage[1] - lat];
      const shrink = Math.cos(Math.min(Math.abs(lat), Math.abs(toImage[1])) * RADIANS);
      const strayAt = (share: number) => {
        const [atLon, atLat] = at(share);
        return Math.hypot((nearLongitude(atLon, lon) - lon - width * share) * shrink, atLat - lat - height * share);
      };
      const turning = (Math.abs(width) + Math.abs(height)) * RADIANS;
      const isShort = Math.hypot(width * shrink, height) * turning < tolerance && width + height !== 0;
      return Math.abs(width) < 90 && (isShort || (strayAt(0.5) <= tolerance && strayAt(0.25) <= tolerance));
    },
  });
  return inDegrees.length === 0 ? inDegrees : unwrappedPath(inDegrees, kind, false);
}

export interface Domain {
  /** Their longitudes may pass 180°, or have no limit. */
  parts: Bounds[];
  /** Whether 180° is the map's edge, so that a path is taken as it is drawn on a plain map of degrees. */
  endsAt180: boolean;
}

/** What is kept around a grid for the buffers of tiles, as a share of a tile of zoom 0. */
export const GRID_MARGIN = 1 / 16;

export function domainOf(grid: TileGrid): Domain {
  const projection = projectionOf(grid);
  const { crs } = projection;
  const margin = GRID_MARGIN * grid.extentAtZoom0;
  const wider = gridBox(grid).map((side, index) => side + (index < 2 ? -margin : margin)) as Bounds;
  if (!crs || crs.isPlainDegrees) return { parts: [wider], endsAt180: true };
  const [west, south, east, north] = projection.boundsOf(wider) ?? projection.bounds;
  const word = (key: string) => new RegExp(`\\+${key}=(\\S+)`).exec(crs.projString)?.[1];
  const method = word('proj') ?? '';
  const zone = word('zone');
  const middle = (zone ? Number(zone) * 6 - 183 : Number(word('lon_0') ?? word('lonc') ?? 0)) + Number(word('pm') ?? 0);
  const hasPole = (lat: number) => Math.hypot(...crs.fromLonLat(middle, lat)) * crs.metresPerUnit < 1e9;
  const [bottom, top] = [Math.max(south, hasPole(-90) ? -90 : -89.9), Math.min(north, hasPole(90) ? 90 : 89.9)];
  const isAllRound = east - west >= 360;
  const domain: Domain = { parts: [], endsAt180: false };
  let windows: Bounds[] = [[middle - 180 + INSET, -90, middle + 180 - INSET, 90]];

  if (/^(stere|laea|aeqd)$/.test(method) && Math.abs(Number(word('lat_0'))) === 90) {
    const right = east < west ? east + 360 : east;
    return { ...domain, parts: [isAllRound ? [-Infinity, bottom, Infinity, top] : [west, bottom, right, top]] };
  }
  if (/^(e?tmerc|utm)$/.test(method)) {
    // The far side of the globe is torn along the equator, whose points 90° from the middle are at infinity.
    windows = [
      [middle - 80, -90, middle + 80, 90],
      [middle + 80, 10, middle + 280, 90],
      [middle + 80, -90, middle + 280, -10],
      [middle + 100, INSET, middle + 260, 10],
      [middle + 100, -10, middle + 260, -INSET],
    ];
  } else domain.endsAt180 = middle === 0 && isAllRound;

  const spans = [-360, 0, 360].map((turn) => [west + turn, (east < west ? east + 360 : east) + turn] as const);
  domain.parts = windows
    .flatMap((window) =>
      (isAllRound ? [[-Infinity, Infinity] as const] : spans).map(([left, right]): Bounds => [
        Math.max(window[0], left),
        Math.max(window[1], bottom),
        Math.min(window[2], right),
        Math.min(window[3], top),
      ]),
    )
    .filter(([left, low, right, high]) => left < right && low < high);
  return domain;
}
