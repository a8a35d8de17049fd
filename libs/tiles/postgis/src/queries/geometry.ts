// SQL that brings a table's geometries onto the map. The table is always called `t`.
import { hasCode } from '#libs/core/errors';
import { crsOf, type Crs } from '#libs/geo/crs';
import type { PublishedTable } from '../catalog/publication.js';
import { quoted } from './quote.js';

export const WGS84 = 4326;
export const WEB_MERCATOR = 3857;

/** A geography's edges are arcs, which are drawn as pieces of this length. expiry.sql has the same. */
const ARC_METRES = 100_000;

const STRAIGHT_2D = /^(Multi)?(Point|LineString|Polygon)$/;

export const isPoints = ({ geometry }: PublishedTable) => /^Point[ZM]*$/.test(geometry.shape ?? '');
export const isGeography = ({ geometry }: PublishedTable) => geometry.type === 'geography';

/** Flat, of straight lines, and in `table.srid`. */
export function plainGeometry(table: PublishedTable): string {
  const { geometry, srid } = table;
  const gis = quoted(table.postgis);
  let sql = `t.${quoted(geometry.name)}`;
  if (isGeography(table)) {
    sql = `${isPoints(table) ? sql : `${gis}.ST_Segmentize(${sql}, ${ARC_METRES})`}::${gis}.geometry`;
  }
  if (geometry.srid !== srid) sql = `${gis}.ST_SetSRID(${sql}, ${srid})`;
  if (STRAIGHT_2D.test(geometry.shape ?? '')) return sql;
  return `${gis}.ST_ForceSFS(${gis}.ST_CurveToLine(${gis}.ST_Force2D(${sql})))`;
}

export function inDegrees(table: PublishedTable): string {
  const plain = plainGeometry(table);
  return table.srid === WGS84 ? plain : `${quoted(table.postgis)}.ST_Transform(${plain}, ${WGS84})`;
}

/**
 * Makes a geometry in degrees fit for Mercator, which has no poles and would draw whatever crosses 180° the long way
 * round. `shape` is used many times over, so it should be a column. Only the rare geometry that needs it is cut.
 */
export function keptOnMap(table: PublishedTable, shape: string): string {
  const gis = quoted(table.postgis);
  const world = (shift: number) => `${gis}.ST_MakeEnvelope(${shift - 180}, -89, ${shift + 180}, 89, ${WGS84})`;
  const width = (sql: string) => `${gis}.ST_XMax(${sql}) - ${gis}.ST_XMin(${sql})`;
  const cut = (sql: string, shifts: number[]) => {
    const pieces = shifts.map(
      (shift) => `${gis}.ST_Translate(${gis}.ST_ClipByBox2D(${sql}, ${world(shift)}), ${-shift}, 0)`,
    );
    return `${gis}.ST_Collect(ARRAY[${pieces.join(', ')}])`;
  };

  // In a plain geometry in degrees, a line from 179 to -179 does mean the long way.
  const mayCross = (isGeography(table) || table.srid !== WGS84) && !isPoints(table);
  const shifted = `${gis}.ST_ShiftLongitude(${shape})`;
  const crossing = `WHEN ${width(shape)} > 180 AND ${width(shifted)} < 180 THEN ${cut(shifted, [0, 360])}`;
  return `CASE ${mayCross ? crossing : ''}
    WHEN ${shape} OPERATOR(${gis}.@) ${world(0)} THEN ${shape}
    ELSE ${cut(shape, [-360, 0, 360])} END`;
}

/** Of a table on a grid. Undefined if only the database can convert it. */
export function crsOfTable({ systems }: PublishedTable): Crs | undefined {
  try {
    return systems?.system ? crsOf(systems.system) : undefined;
  } catch (error) {
    if (hasCode(error, 'crs_unsupported')) return undefined;
    throw error;
  }
}

/**
 * Makes the lines and rings of a geometry in degrees go on past 180° where they jump across it, and closes a ring that
 * circles a pole over it. A hole becomes a polygon of its own, which `ST_AsMVTGeom` takes out of the one around it.
 */
export function unwrapped(table: PublishedTable, shape: string): string {
  if (isPoints(table)) return shape;
  const gis = quoted(table.postgis);
  const point = (x: string, y: string) => `${gis}.ST_SetSRID(${gis}.ST_MakePoint(${x}, ${y}), ${WGS84})`;
  const closing = `ARRAY[${point('last_x', 'pole')}, ${point('first_x', 'pole')}, points[1]]`;
  const rebuilt = `SELECT ${gis}.ST_Collect(CASE
      WHEN NOT is_ring THEN ${gis}.ST_MakeLine(points)
      WHEN first_x = last_x THEN ${gis}.ST_MakePolygon(${gis}.ST_MakeLine(points))
      ELSE ${gis}.ST_MakePolygon(${gis}.ST_MakeLine(points || ${closing})) END)
    FROM (
      SELECT is_ring, array_agg(${point('x', 'y')} ORDER BY place) AS points, CASE WHEN avg(y) < 0 THEN -90 ELSE 90 END AS pole,
        (array_agg(x ORDER BY place))[1] AS first_x, (array_agg(x ORDER BY place DESC))[1] AS last_x
      FROM (
        SELECT part, ring, is_ring, place, y, x - 360 * sum(jump) OVER (PARTITION BY part, ring ORDER BY place) AS x
        FROM (
          SELECT *, coalesce(round((x - lag(x) OVER (PARTITION BY part, ring ORDER BY place)) / 360), 0) AS jump
          FROM (
            SELECT parts.path AS part, ${gis}.ST_Dimension(parts.geom) = 2 AS is_ring,
              CASE WHEN cardinality(dots.path) > 1 THEN dots.path[1] END AS ring, dots.path[cardinality(dots.path)] AS place,
              ${gis}.ST_X(dots.geom) AS x, ${gis}.ST_Y(dots.geom) AS y
            FROM ${gis}.ST_Dump(${shape}) AS parts, ${gis}.ST_DumpPoints(parts.geom) AS dots
            WHERE ${gis}.ST_Dimension(parts.geom) > 0
          ) AS listed
        ) AS stepped
      ) AS moved GROUP BY part, ring, is_ring
    ) AS paths`;
  const isWide = `${gis}.ST_XMax(${shape}) - ${gis}.ST_XMin(${shape}) > 180 AND ${gis}.ST_Dimension(${shape}) > 0`;
  return `CASE WHEN ${isWide} THEN (${rebuilt}) ELSE ${shape} END`;
}
