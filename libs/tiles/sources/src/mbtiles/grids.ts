// UTFGrids: `grids` holds the cells and keys of each, and `grid_data` the JSON of each key.
import type { Database } from '#libs/core/sqlite';
import { flipRow, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { parseGrid } from '../archive/grid.js';
import { parseJsonOrNothing } from '../archive/metadata.js';
import { tileDamaged } from '../failures.js';
import type { UtfGrid } from '../source.js';
import type { ReadOnlyDatabase } from './database.js';

const AT_TILE = 'WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?';

function hasTable(connection: Database, name: string): boolean {
  return connection.prepare('SELECT 1 FROM sqlite_master WHERE lower(name) = ?').get(name) !== undefined;
}

/** Many writers make the tables and leave them empty. Asking their view would then scan the index of all tiles. */
export function hasGrids(connection: Database): boolean {
  if (!hasTable(connection, 'grids')) return false;
  const table = hasTable(connection, 'grid_utfgrid') ? 'grid_utfgrid' : 'grids';
  try {
    return connection.prepare(`SELECT 1 FROM ${table} LIMIT 1`).get() !== undefined;
  } catch {
    // A view whose tables have been dropped must not keep the tiles from being served.
    return false;
  }
}

export async function readGrid(
  database: ReadOnlyDatabase,
  coord: TileCoord,
  tileGrid?: TileGrid,
): Promise<UtfGrid | undefined> {
  const place = [coord.z, coord.x, flipRow(coord.z, coord.y, tileGrid)];
  const { stored, rows } = await database.read((connection) => {
    const selectGrid = `SELECT CAST(grid AS BLOB) FROM grids ${AT_TILE}`;
    const selectData = `SELECT key_name, CAST(key_json AS TEXT) FROM grid_data ${AT_TILE}`;
    const stored = connection
      .prepare<number[], Uint8Array | null>(selectGrid)
      .pluck()
      .get(...place);
    const hasData = stored && hasTable(connection, 'grid_data');
    return {
      stored,
      rows: hasData
        ? connection
            .prepare<number[], [string, string | null]>(selectData)
            .raw()
            .all(...place)
        : [],
    };
  });
  if (!stored?.length) return undefined;

  const grid = await parseGrid(coord, stored);
  const entries = rows.map(([key, json]): [string, unknown] => {
    const value = parseJsonOrNothing(json ?? 'null');
    if (value === undefined) throw tileDamaged(coord, `the data of key "${key}" of its UTFGrid is not JSON`);
    return [key, value];
  });
  return { ...grid, data: { ...grid.data, ...Object.fromEntries(entries) } };
}
