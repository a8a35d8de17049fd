import { TilewrightError } from '#libs/core/errors';
import { tileBounds, type Bounds, type TileCoord } from '#libs/geo/tile';
import { takesParams, type Publication, type PublishedFunction, type PublishedTable } from './catalog/publication.js';
import { sqlStateOf } from './connection/failures.js';
import type { Pool, Statement } from './connection/pool.js';
import { callOf, tileOf, type DatabaseTile, type TileRow } from './queries/function-tile.js';
import { prepared } from './queries/quote.js';
import { TableTileQuery } from './queries/table-tile.js';

export interface ReadOptions {
  signal?: AbortSignal;
  /** A JSON object, for a function that takes parameters. */
  paramsJson?: string;
}

export type TileReader = (coord: TileCoord, options: ReadOptions) => Promise<DatabaseTile | undefined>;

/** Data exceptions, and those that a function raises itself. */
const BAD_VALUE_STATES = /^(22|P0001)/;

const isProjectionFailure = (error: unknown) => sqlStateOf(error) === 'XX000' && /transform/i.test(String(error));

function overlap([west, south, east, north]: Bounds, other: Bounds): boolean {
  return west <= other[2] && east >= other[0] && south <= other[3] && north >= other[1];
}

function tableReader(pool: Pool, table: PublishedTable, knownBounds: () => Bounds | undefined): TileReader {
  const query = new TableTileQuery(table);
  return async (coord, { signal }) => {
    const run = async (statement?: Statement) =>
      statement && tileOf((await pool.query<TileRow>(statement, { signal }))[0]);
    try {
      return await run(query.statementFor(coord));
    } catch (error) {
      if (table.tileGrid || !isProjectionFailure(error)) throw error;
      // The tile reaches beyond where the table's projection is defined, so it has no box to search for.
      const bounds = knownBounds();
      if (bounds && !overlap(bounds, tileBounds(coord, table.buffer / table.extent))) return undefined;
      return run(query.statementFor(coord, false));
    }
  };
}

function functionReader(pool: Pool, published: PublishedFunction): TileReader {
  const statement = prepared(callOf(published));
  const hasParams = takesParams(published);
  return async ({ z, x, y }, { signal, paramsJson = '{}' }) => {
    const values = hasParams ? [z, x, y, paramsJson] : [z, x, y];
    try {
      return tileOf((await pool.query<TileRow>({ ...statement, values }, { signal }))[0]);
    } catch (error) {
      if (!hasParams || paramsJson === '{}' || !BAD_VALUE_STATES.test(sqlStateOf(error) ?? '')) throw error;
      const { message } = (error as Error).cause as Error;
      throw new TilewrightError('invalid', 'invalid_params', `Its function refused: ${message}. Check the parameters.`);
    }
  };
}

export function readerOf(pool: Pool, publication: Publication, knownBounds: () => Bounds | undefined): TileReader {
  return publication.kind === 'table' ? tableReader(pool, publication, knownBounds) : functionReader(pool, publication);
}
