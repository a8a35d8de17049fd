import { unwrappedBounds, type Bounds } from '#libs/geo/tile';
import { boundsOfBox } from '#libs/geo/tile-grid';
import type { PublishedTable } from '../catalog/publication.js';
import type { Pool, QueryOptions } from '../connection/pool.js';
import { crsOfTable, inDegrees, isGeography, plainGeometry, WEB_MERCATOR, WGS84 } from './geometry.js';
import { quoted } from './quote.js';

/** Clients take a box with no area, such as that of one point, to hold nothing. */
const MIN_HALF_SIZE_DEGREES = 0.0005;

/** A box from the database as one on the map. Whatever goes on past 180°, or may cross it, gets the whole width. */
export function boundsOnMap([west, south, east, north]: Bounds, mayCross: boolean): Bounds {
  const isAround = west < -180 || east > 180 || (mayCross && east - west > 180);
  const latitude = (degrees: number) => Math.max(-90, Math.min(90, degrees));
  return [isAround ? -180 : west, latitude(south), isAround ? 180 : east, latitude(north)];
}

/**
 * Undefined for an empty table. It reads every row that this user may see: the planner's estimate can leave some out,
 * and clients ask for no tile beyond the bounds.
 */
export async function measureBounds(
  pool: Pool,
  table: PublishedTable,
  options: QueryOptions,
): Promise<Bounds | undefined> {
  const gis = quoted(table.postgis);
  // Vertices in degrees would leave out a pole that they go round, which only a grid can show.
  const crs = crsOfTable(table);
  const own = crs?.isGeographic ? undefined : crs;
  const extent = own
    ? `${gis}.ST_Extent(${plainGeometry(table)})`
    : table.srid === WEB_MERCATOR
      ? `${gis}.ST_Transform(${gis}.ST_SetSRID(${gis}.ST_Extent(${plainGeometry(table)}), ${WEB_MERCATOR}), ${WGS84})`
      : `${gis}.ST_Extent(${inDegrees(table)})`;
  const sides = ['XMin', 'YMin', 'XMax', 'YMax'].map((side) => `${gis}.ST_${side}(box)`);
  const text = `SELECT ARRAY[${sides.join(', ')}] AS bounds
    FROM (SELECT ${extent} AS box FROM ${quoted(table.schema, table.name)} AS t WHERE ${table.filter?.sql ?? true}) AS measured`;
  const [row] = await pool.query<{ bounds: Bounds }>({ text, values: table.filter?.values }, options);
  if (!row?.bounds.every(Number.isFinite)) return undefined;
  if (own) return unwrappedBounds(boundsOfBox(own, row.bounds));
  const [west, south, east, north] = row.bounds;
  if (table.tileGrid && isGeography(table) && east - west > 180)
    return [-180, south < 0 ? -90 : south, 180, north > 0 ? 90 : north];
  const padX = west === east && Math.abs(west) < 179 ? MIN_HALF_SIZE_DEGREES : 0;
  const padY = south === north ? MIN_HALF_SIZE_DEGREES : 0;
  const mayCross = table.geometry.type === 'geography' || ![WGS84, WEB_MERCATOR].includes(table.srid);
  return boundsOnMap([west - padX, south - padY, east + padX, north + padY], mayCross);
}
