// Where a picture's pixels lie on the earth: its affine transform and its coordinate system.
import {
  boundsOfPositions,
  latToWorldY,
  nearLongitude,
  pointsOver,
  type Bounds,
  type Box,
  type TileGrid,
} from '#libs/geo/tile';
import type { Crs, Position } from '#libs/geo/crs';
import { isOnEarth } from '#libs/geo/tile-grid';
import { crsWarnings, requireCrs } from '../crs.js';
import { sourceUnsupported } from '../failures.js';
import type { GdalMetadata } from './gdal-metadata.js';
import type { Sidecars } from './sidecars.js';

export interface Placement {
  /** The pixels that hold the picture: left, top, right and bottom. */
  window: Bounds;
  /** In degrees. West is less than east, so either may lie past 180°. */
  bounds: Bounds;
  /** The side of a pixel in the middle of the picture, as a share of the Web Mercator world. */
  pixelSize: number;
  /** From the corner of the first pixel. It may be outside the picture, or NaN. */
  pixelAt(lon: number, lat: number): Position;
  /** Undefined on a plane that is nowhere, whose own units stand in for degrees. */
  crs?: Crs;
  /** In the units of `crs`. */
  box: Box;
  pixelOfOwn(x: number, y: number): Position;
  warnings: string[];
}

/** x = a·column + b·row + c, and y = d·column + e·row + f. */
export type Affine = [a: number, b: number, c: number, d: number, e: number, f: number];

/** What the picture's own file says. */
export interface OwnPlacement {
  affine?: Affine;
  hasControlPoints?: boolean;
  /** Throws for one that cannot be used. */
  crs(): Crs | undefined;
}

export const WARP = 'Set "crs", or reproject it: gdalwarp -of COG -t_srs EPSG:3857.';

/** The picture in its own units, wherever those are. */
export function placeOnPlane([a, b, c, d, e, f]: Affine, window: Bounds): Placement {
  const determinant = a * e - b * d;
  const corners = [...pointsOver(window, 1)].map(([column, row]) => [
    a * column + b * row + c,
    d * column + e * row + f,
  ]);
  const box = boundsOfPositions(corners) ?? [NaN, NaN, NaN, NaN];
  const pixelOfOwn = (x: number, y: number): Position => [
    (e * (x - c) - b * (y - f)) / determinant,
    (a * (y - f) - d * (x - c)) / determinant,
  ];
  return { window, box, bounds: box, pixelSize: 1, pixelAt: pixelOfOwn, pixelOfOwn, warnings: [] };
}

export function place({
  name,
  affine,
  crs,
  window,
}: {
  name: string;
  affine: Affine;
  crs: Crs;
  window: Bounds;
}): Placement {
  const [a, b, c, d, e, f] = affine;
  const centre: Position = [(window[0] + window[2]) / 2, (window[1] + window[3]) / 2];
  const misfit = () => sourceUnsupported(name, `has coordinates that do not fit its coordinate system. ${WARP}`);
  const determinant = a * e - b * d;
  const lonLatAt = ([column, row]: Position) => crs.toLonLat(a * column + b * row + c, d * column + e * row + f);
  const own = placeOnPlane(affine, window);
  const middleX = a * centre[0] + b * centre[1] + c;
  const pixelAt = (lon: number, lat: number): Position => {
    const [givenX, y] = crs.fromLonLat(lon, lat);
    // Grids of the whole earth often run from 0° to 360°.
    return own.pixelOfOwn(crs.isGeographic ? nearLongitude(givenX, middleX) : givenX, y);
  };

  const middle = lonLatAt(centre);
  const lonLats = [...pointsOver(window)].map(lonLatAt);
  const bounds = boundsOfPositions(
    lonLats.map(([lon, lat]) => [crs.isGeographic ? lon : nearLongitude(lon, middle[0]), lat]),
  );
  if (!bounds || !determinant || Math.abs(middle[1]) > 90 || Math.abs(middle[0]) > 360) throw misfit();
  for (const poleLat of crs.isGeographic ? [] : [-90, 90]) {
    const [column, row] = pixelAt(0, poleLat);
    if (!(column > window[0] && column < window[2] && row > window[1] && row < window[3])) continue;
    bounds.splice(0, 4, -180, Math.min(bounds[1], poleLat), 180, Math.max(bounds[3], poleLat));
  }

  // Off the middle, where a polar picture has its pole.
  const lat = Math.max(-80, Math.min(80, middle[1]));
  const stepDegrees = 1e-4;
  const [here, east, north] = [
    pixelAt(middle[0], lat),
    pixelAt(middle[0] + stepDegrees, lat),
    pixelAt(middle[0], lat + stepDegrees),
  ];
  const sizeAlong = (step: number, [x, y]: Position) => step / Math.hypot(x - here[0], y - here[1]);
  const pixelSize = Math.min(
    sizeAlong(stepDegrees / 360, east),
    sizeAlong(latToWorldY(lat) - latToWorldY(lat + stepDegrees), north),
  );
  if (!(pixelSize > 0)) throw misfit();
  return { ...own, crs, bounds, pixelSize, pixelAt, warnings: crsWarnings(crs, bounds, name) };
}

interface PlacementFacts {
  name: string;
  width: number;
  height: number;
  givenCrs?: string;
  metadata: GdalMetadata;
  sidecars: Sidecars;
  own?: OwnPlacement;
  grid?: TileGrid;
}

/** As in GDAL, an `.aux.xml` overrules the file itself, and a world file or a `.prj` only fills a gap. */
export function placementOf({
  name,
  width,
  height,
  givenCrs,
  metadata,
  sidecars,
  own,
  grid,
}: PlacementFacts): Placement {
  const { transform } = metadata;
  const noted = transform?.length === 6 ? ([1, 2, 0, 4, 5, 3].map((i) => transform[i]!) as Affine) : undefined;
  const affine = noted ?? own?.affine ?? sidecars.worldAffine();
  // A plan that says nothing has a unit to a pixel, and its bottom left corner at 0, 0.
  if (!isOnEarth(grid)) return placeOnPlane(affine ?? [1, 0, 0, 0, -1, height], [0, 0, width, height]);
  if (!affine) {
    throw own?.hasControlPoints
      ? sourceUnsupported(name, 'is placed only by control points. Rectify it: gdalwarp -of COG.')
      : sourceUnsupported(name, 'does not say where it lies. If it has a world file, keep both in one local folder.');
  }
  const named = (system?: string) => (system ? requireCrs(system, name, WARP) : undefined);
  const crs = named(givenCrs ?? metadata.system) ?? own?.crs() ?? named(sidecars.system());
  if (crs) return place({ name, affine, crs, window: [0, 0, width, height] });
  throw sourceUnsupported(name, 'names no coordinate system. Set "crs" (--crs), as in crs = "EPSG:32632".');
}
