// Between a datum and WGS 84, by the most accurate shift that covers the place, as PROJ chooses it.
import type { Area, Datum, Shift } from './definition.js';

type LonLat = [lon: number, lat: number];

const RADIANS = Math.PI / 180;
const ARC_SECOND = RADIANS / 3600;
const WGS84_RADIUS_M = 6_378_137;
const WGS84_ELLIPSOID = { radiusM: WGS84_RADIUS_M, inverseFlattening: 298.257223563 };
const PROMISED_M = 10;

function isInArea(area: Area | undefined, lon: number, lat: number): boolean {
  if (!area) return true;
  const [west, south, east, north] = area;
  return lat >= south && lat <= north && (lon - west + 720) % 360 <= east - west + (east < west ? 360 : 0);
}

const rankOf = ({ accuracyM }: Shift) => (accuracyM < 0 ? Infinity : accuracyM);

/** Outside the areas of all of them, the first. */
function shiftAt({ shifts }: Datum, lon: number, lat: number): Shift | undefined {
  let best: Shift | undefined;
  for (const shift of shifts) {
    if ((!best || rankOf(shift) < rankOf(best)) && isInArea(shift.area, lon, lat)) best = shift;
  }
  return best ?? shifts[0];
}

const eccentricitySquared = ({ inverseFlattening: rf }: typeof WGS84_ELLIPSOID) => (rf ? (2 - 1 / rf) / rf : 0);

/** `sign` is 1 towards WGS 84, and -1 from it. */
function shifted(datum: Datum, lon: number, lat: number, sign: 1 | -1): LonLat {
  const helmert = shiftAt(datum, lon, lat)?.helmert;
  if (!helmert) return [lon, lat];
  const [from, to] = sign > 0 ? [datum, WGS84_ELLIPSOID] : [WGS84_ELLIPSOID, datum];
  const [dx = 0, dy = 0, dz = 0, rx = 0, ry = 0, rz = 0, ppm = 0] = helmert;

  const sinLat = Math.sin(lat * RADIANS);
  const normal = from.radiusM / Math.sqrt(1 - eccentricitySquared(from) * sinLat ** 2);
  const fromAxis = normal * Math.cos(lat * RADIANS);
  const x = fromAxis * Math.cos(lon * RADIANS);
  const y = fromAxis * Math.sin(lon * RADIANS);
  const z = normal * (1 - eccentricitySquared(from)) * sinLat;

  const scale = 1 + sign * ppm * 1e-6;
  const newX = scale * x + sign * (dx + (ry * z - rz * y) * ARC_SECOND);
  const newY = scale * y + sign * (dy + (rz * x - rx * z) * ARC_SECOND);
  const newZ = scale * z + sign * (dz + (rx * y - ry * x) * ARC_SECOND);

  // Bowring's formula, which needs no iteration so near the surface.
  const e2 = eccentricitySquared(to);
  const polarRadius = to.radiusM * Math.sqrt(1 - e2);
  const distance = Math.hypot(newX, newY);
  const angle = Math.atan2(newZ * to.radiusM, distance * polarRadius);
  const newLat = Math.atan2(
    newZ + (e2 / (1 - e2)) * polarRadius * Math.sin(angle) ** 3,
    distance - e2 * to.radiusM * Math.cos(angle) ** 3,
  );
  const newLon = Math.atan2(newY, newX) / RADIANS;
  // A longitude past 180° stays there.
  return [newLon + 360 * Math.round((lon - newLon) / 360), newLat / RADIANS];
}

export const toWgs84 = (datum: Datum, lon: number, lat: number): LonLat => shifted(datum, lon, lat, 1);
export const fromWgs84 = (datum: Datum, lon: number, lat: number): LonLat => shifted(datum, lon, lat, -1);

/** Says so if the datum cannot be placed within 10 m: at `place` or, with none, anywhere. */
export function datumWarning(datum: Datum, place?: LonLat): string | undefined {
  const shift = place ? shiftAt(datum, ...place) : datum.shifts.toSorted((a, b) => rankOf(a) - rankOf(b))[0];
  if (shift?.helmert && (!place || isInArea(shift.area, ...place) || datum.radiusM === WGS84_RADIUS_M)) {
    const { accuracyM } = shift;
    return accuracyM > PROMISED_M ? `its datum, ${datum.name}, is known only to within ${accuracyM} m` : undefined;
  }
  // Datums on this ellipsoid were surveyed by satellite, and spheres are for maps of the whole world.
  if (datum.radiusM === WGS84_RADIUS_M || datum.inverseFlattening === 0) return undefined;
  const where = datum.shifts.some(({ helmert }) => helmert) ? ' there' : '';
  return `its datum, ${datum.name}, has no known shift to WGS 84${where}, so places may be off by some hundred metres`;
}

/** The one shift that a PROJ string can hold. */
export function usualHelmert(datum: Datum, area: Area | undefined): number[] | undefined {
  const [west, south, east, north] = area ?? [NaN, NaN, NaN, NaN];
  return shiftAt(datum, (west + east) / 2 + (east < west ? 180 : 0), (south + north) / 2)?.helmert ?? undefined;
}
