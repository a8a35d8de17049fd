import type { Statement } from '#libs/core/sqlite';
import { hasCode } from '#libs/core/errors';
import { flipRow, type TileCoord, type TileMetadata, type TileRange } from '#libs/geo/tile';
import { describeArchive, type ArchiveContents } from '../archive/contents.js';
import { tileDamaged } from '../failures.js';
import { isRemote, localPathOf, nameOfLocation } from '../location.js';
import { fetchLocalCopy, type LocalCopy } from '../ranges/local-copy.js';
import type { ListsTiles, OpenSource, Tile, TileOptions, TileSource } from '../source.js';
import { ReadOnlyDatabase } from './database.js';
import { hasGrids, readGrid } from './grids.js';
import { SELECT_TILE, surveyMbtiles } from './survey.js';
import { versionOnGrid } from '../version.js';

const LIST_BATCH = 2048;

/** A batch holds the thread, so it stops after this long and lets other work in. */
const MAX_BATCH_MS = 10;

/** Null is a row with no data; undefined is no row. */
type StoredTile = Uint8Array | null | undefined;

interface WaitingRead {
  coord: TileCoord;
  resolve(stored: StoredTile): void;
  reject(error: unknown): void;
}

interface Parts {
  database: ReadOnlyDatabase;
  selectTile: Statement<number[], StoredTile>;
  contents: ArchiveContents;
  warnings: string[];
  withGrids: boolean;
  /** Where the database is a download. */
  copy?: LocalCopy;
}

class MbtilesSource implements TileSource, ListsTiles {
  readonly metadata: TileMetadata;
  readonly version: string;
  readonly warnings: string[];
  readonly getGrid?: TileSource['getGrid'];
  private waiting: WaitingRead[] = [];

  constructor(private readonly parts: Parts) {
    this.metadata = parts.contents.metadata;
    this.version = versionOnGrid((parts.copy ?? parts.database).version, this.metadata.tileGrid);
    this.warnings = parts.warnings;
    if (parts.withGrids) this.getGrid = (coord) => readGrid(parts.database, coord, this.metadata.tileGrid);
  }

  async getTile(coord: TileCoord, options?: TileOptions): Promise<Tile | undefined> {
    options?.signal?.throwIfAborted();
    const stored = await new Promise<StoredTile>((resolve, reject) => this.enqueue({ coord, resolve, reject }));
    if (stored === null) throw tileDamaged(coord, 'its tile_data is NULL');
    return stored && this.parts.contents.toTile(coord, stored);
  }

  async *listTiles({ z, minX, minY, maxX, maxY }: TileRange): AsyncIterable<TileCoord[]> {
    const placesIn = (table: string) => `SELECT DISTINCT tile_column, tile_row FROM ${table}
      WHERE zoom_level = :z AND (tile_column, tile_row) > (:x, :row) AND tile_column <= :maxX
        AND tile_row BETWEEN :minRow AND :maxRow`;
    const tables = this.getGrid ? ['tiles', 'grids'] : ['tiles'];
    const sql = `${tables.map(placesIn).join(' UNION ')} ORDER BY tile_column, tile_row LIMIT ${LIST_BATCH}`;
    const flip = (row: number) => flipRow(z, row, this.metadata.tileGrid);
    const limits = { z, maxX, minRow: flip(maxY), maxRow: flip(minY) };
    let after: [x: number, row: number] | undefined = [minX, -1];
    while (after) {
      const values: object = { ...limits, x: after[0], row: after[1] };
      const rows = await this.parts.database.read((connection) =>
        connection.prepare<object, [number, number]>(sql).raw().all(values),
      );
      if (rows.length > 0) yield rows.map(([x, row]) => ({ z, x, y: flip(row) }));
      after = rows[LIST_BATCH - 1];
    }
  }

  async isCurrent(): Promise<boolean> {
    const { database, copy } = this.parts;
    return database.isCurrent() && (!copy || copy.isCurrent());
  }

  async close(): Promise<void> {
    this.parts.database.close();
    await this.parts.copy?.release();
  }

  /** Locking the file and checking it cost more than finding a tile, so the reads of one turn of the loop share them. */
  private enqueue(read: WaitingRead): void {
    if (this.waiting.push(read) === 1) setImmediate(() => void this.readWaiting());
  }

  private async readWaiting(): Promise<void> {
    const reads = this.waiting;
    this.waiting = [];
    try {
      const results = await this.parts.database.read(() => this.selectForAWhile(reads));
      reads.forEach((read, i) => (i < results.length ? read.resolve(results[i]) : this.enqueue(read)));
    } catch (error) {
      if (reads.length > 1 && hasCode(error, 'source_damaged')) await this.readEachAlone(reads);
      else for (const read of reads) read.reject(error);
    }
  }

  /** Keeps a damaged page from failing the tiles that are not on it. */
  private async readEachAlone(reads: WaitingRead[]): Promise<void> {
    for (const read of reads) {
      try {
        read.resolve(await this.parts.database.read(() => this.select(read.coord)));
      } catch (error) {
        read.reject(error);
      }
    }
  }

  private selectForAWhile(reads: WaitingRead[]): StoredTile[] {
    const endMs = performance.now() + MAX_BATCH_MS;
    const results: StoredTile[] = [];
    for (const { coord } of reads) {
      results.push(this.select(coord));
      if (performance.now() > endMs) break;
    }
    return results;
  }

  private select({ z, x, y }: TileCoord): StoredTile {
    return this.parts.selectTile.get(z, x, flipRow(z, y, this.metadata.tileGrid));
  }
}

export const open: OpenSource = async (spec, options) => {
  const location = spec.path;
  const copy = isRemote(location) ? await fetchLocalCopy(location, options) : undefined;
  let opened: ReadOnlyDatabase | undefined;
  try {
    const file = copy?.file ?? localPathOf(location);
    const database = (opened = new ReadOnlyDatabase(file, nameOfLocation(location)));
    await database.limitCache();
    const { survey, selectTile, withGrids } = await database.read((connection) => ({
      survey: surveyMbtiles(connection, database, spec),
      selectTile: connection.prepare<number[], StoredTile>(SELECT_TILE).pluck(),
      withGrids: hasGrids(connection),
    }));
    const contents = await describeArchive(survey);
    const warnings = [...survey.warnings, ...contents.warnings];
    return new MbtilesSource({ database, selectTile, contents, warnings, withGrids, copy });
  } catch (error) {
    opened?.close();
    await copy?.release();
    throw error;
  }
};
