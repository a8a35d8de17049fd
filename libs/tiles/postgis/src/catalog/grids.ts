import { gridNamed, type PostgresConfig } from '#libs/platform/config';
import { SIMPLE_CRS, unlessWebMercator, type TileGrid } from '#libs/geo/tile-grid';
import { quoted } from '../queries/quote.js';
import { cannotPublish, type GridSystems } from './publication.js';
import type { Scan } from './tables.js';

type Setting = Pick<PostgresConfig, 'tile_grid'>;

export function gridOf(own: Setting, database: Setting): TileGrid | undefined {
  const given = own.tile_grid ?? database.tile_grid;
  return given === undefined ? undefined : unlessWebMercator(gridNamed(given));
}

/** `srid` is the table's. */
export async function systemsOf({ pool, signal, inventory }: Scan, grid: TileGrid, srid: number): Promise<GridSystems> {
  if (grid.crs === SIMPLE_CRS) return { gridSrid: srid };
  const text = `SELECT srid, upper(auth_name) || ':' || auth_srid AS code, coalesce(nullif(srtext, ''), proj4text) AS text
    FROM ${quoted(inventory.postgis, 'spatial_ref_sys')} WHERE srid = $1 OR upper(auth_name) || ':' || auth_srid = $2`;
  type Row = { srid: number; code: string | null; text: string | null };
  const rows = await pool.query<Row>({ text, values: [srid, grid.crs] }, { signal });
  const own = rows.find((row) => row.srid === srid);
  const ofGrid = own?.code === grid.crs ? own : rows.find(({ code }) => code === grid.crs);
  if (!ofGrid) {
    const remedy = 'Add a row with that auth_name and auth_srid.';
    throw cannotPublish(`The tile grid ${grid.id} is in ${grid.crs}, which spatial_ref_sys lacks. ${remedy}`);
  }
  return { gridSrid: ofGrid.srid, system: (own?.code?.startsWith('EPSG:') ? own.code : own?.text) ?? undefined };
}
