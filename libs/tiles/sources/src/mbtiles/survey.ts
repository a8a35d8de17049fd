// What is learnt of an MBTiles file on opening it. Nothing here takes longer as the file grows.
import type { Database } from '#libs/core/sqlite';
import { flipRow, MAX_ZOOM, type Bounds, type TileGrid } from '#libs/geo/tile';
import { boundsOfRange } from '#libs/geo/tile-grid';
import type { ArchiveSurvey } from '../archive/contents.js';
import { readMetadataTable } from './metadata-table.js';
import { gridOfStored } from '../tile-grid.js';

export const SELECT_TILE =
  'SELECT CAST(tile_data AS BLOB) FROM tiles WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?';

/** With no index, looking for a zoom reads the whole table, which is only cheap in a file this small. */
const SMALL_FILE_BYTES = 2 * 1024 * 1024;
const ASSUMED_MAXZOOM = 22;
const MAX_TILES_FOR_BOUNDS = 4096;
const SAMPLES = 4;

/** The statements that would let a tile be found without reading a whole table. None if it already can be. */
function missingIndexes(connection: Database): string[] {
  const plan = connection.prepare<number[], { detail: string }>(`EXPLAIN QUERY PLAN ${SELECT_TILE}`).all(0, 0, 0);
  if (!plan.some(({ detail }) => /^SCAN |AUTOMATIC/.test(detail))) return [];

  // Behind a view, the coordinates and the data may be in two tables that share one column.
  const columnsOf = connection.prepare<[string], string>('SELECT lower(name) FROM pragma_table_info(?)').pluck();
  const tables = connection.prepare<[], string>("SELECT name FROM sqlite_master WHERE type = 'table'").pluck().all();
  const tableWith = (column: string) => tables.find((table) => columnsOf.all(table).includes(column));
  const coordinates = tableWith('zoom_level') ?? 'tiles';
  const contents = tableWith('tile_data') ?? coordinates;
  const shared = columnsOf.all(contents).find((column) => columnsOf.all(coordinates).includes(column));
  const index = (table: string, columns: string) =>
    `CREATE INDEX IF NOT EXISTS ${table}_lookup ON ${table} (${columns})`;
  const byCoordinates = index(coordinates, 'zoom_level, tile_column, tile_row');
  return contents !== coordinates && shared ? [byCoordinates, index(contents, shared)] : [byCoordinates];
}

function zoomsWithTiles(connection: Database): number[] {
  const anyAt = connection.prepare('SELECT 1 FROM tiles WHERE zoom_level = ? LIMIT 1');
  return Array.from({ length: MAX_ZOOM + 1 }, (_, z) => z).filter((z) => anyAt.get(z));
}

function boundsOfZoom(connection: Database, z: number, grid?: TileGrid): Bounds | undefined {
  const sql = `SELECT count(*), min(tile_column), min(tile_row), max(tile_column), max(tile_row)
    FROM (SELECT tile_column, tile_row FROM tiles WHERE zoom_level = ? LIMIT ${MAX_TILES_FOR_BOUNDS})`;
  const [count, minX, minRow, maxX, maxRow] = connection.prepare(sql).raw().get(z) as [number, ...Bounds];
  if (count === MAX_TILES_FOR_BOUNDS) return undefined;
  const [minY, maxY] = [flipRow(z, maxRow, grid), flipRow(z, minRow, grid)];
  return boundsOfRange({ z, minX: Number(minX), minY, maxX: Number(maxX), maxY }, grid);
}

/** The first few tiles, and then one of each zoom. */
function sampleTiles(connection: Database, zooms: number[]): Uint8Array[] {
  const select = (rest: string) => connection.prepare(`SELECT CAST(tile_data AS BLOB) FROM tiles ${rest}`).pluck();
  const firstAt = select('WHERE zoom_level = ? LIMIT 1');
  const samples = [...select(`LIMIT ${SAMPLES}`).all(), ...zooms.map((z) => firstAt.get(z))];
  return samples.filter((data): data is Uint8Array => data instanceof Uint8Array && data.length > 0);
}

export interface MbtilesSurvey extends ArchiveSurvey {
  warnings: string[];
}

export function surveyMbtiles(
  connection: Database,
  { name, size }: { name: string; size: number },
  spec: object,
): MbtilesSurvey {
  const indexes = missingIndexes(connection);
  const isIndexed = indexes.length === 0;
  const { raw, warnings } = readMetadataTable(connection, name);
  if (!isIndexed) {
    const remedy = `Add one: sqlite3 "${name}" "${indexes.join('; ')}"`;
    warnings.push(`${name} has no index on its tiles, so each request reads the whole table. ${remedy}`);
  }
  const zooms = isIndexed || size <= SMALL_FILE_BYTES ? zoomsWithTiles(connection) : [];
  const [lowest] = zooms;
  const tileGrid = gridOfStored(raw, name, spec);
  return {
    name,
    raw,
    warnings,
    tileGrid,
    minzoom: lowest ?? 0,
    maxzoom: zooms.at(-1) ?? ASSUMED_MAXZOOM,
    bounds: lowest === undefined ? undefined : boundsOfZoom(connection, lowest, tileGrid),
    samples: sampleTiles(connection, raw.vector_layers ? [] : zooms),
  };
}
