// What the statistics of a file's row groups say: where its rows lie, and whether a tile can skip most of them.
import type { Bounds } from '#libs/tile';
import { unionOfBounds } from '#libs/tile';
import { quoteText, type Database } from '../duckdb/database.js';
import type { BoxSql } from '../duckdb/geometry-column.js';

export interface ParquetTable {
  /** For messages. */
  name: string;
  fileSql: string;
  relation: string;
  geometryName: string;
  covering?: string[][];
  box?: BoxSql;
}

export interface RowGroupSurvey {
  /** In the file's own units. */
  extent?: Bounds;
  warnings: string[];
}

/** A tile that must look at more rows than this is noticeably slow. */
const MANY_ROWS = 500_000;

const areaOf = ([west, south, east, north]: Bounds) => (east - west) * (north - south);

/** Each group's number of rows, then its box: from the covering columns, or from Parquet's own statistics of geometry. */
function groupsSql({ fileSql, covering, geometryName }: ParquetTable): string {
  const side = (i: number, name: string) => {
    const path = covering ? covering[i]!.join(', ') : geometryName;
    const value = covering ? `TRY_CAST(stats_${i < 2 ? 'min' : 'max'}_value AS DOUBLE)` : `geo_bbox.${name}`;
    return `any_value(${value}) FILTER (path_in_schema = ${quoteText(path)})`;
  };
  const sides = ['xmin', 'ymin', 'xmax', 'ymax'].map((name, i) => side(i, name));
  return `SELECT any_value(row_group_num_rows)::DOUBLE, ${sides.join(', ')} FROM parquet_metadata(${fileSql}) GROUP BY row_group_id`;
}

const isBox = (sides: unknown[]): sides is Bounds => sides.length === 4 && sides.every(Number.isFinite);

async function scannedExtent(database: Database, { box, relation }: ParquetTable): Promise<Bounds | undefined> {
  if (!box) return undefined;
  const sides = box.map((sql, i) => `${i < 2 ? 'min' : 'max'}(${sql})::DOUBLE`);
  const [extent = []] = (await database.query(`SELECT ${sides.join(', ')} FROM ${relation}`)).getRowsJS();
  return isBox(extent) ? extent : undefined;
}

export async function surveyRowGroups(database: Database, table: ParquetTable): Promise<RowGroupSurvey> {
  const groups = (await database.query(groupsSql(table)))
    .getRowsJS()
    .map(([rows, ...box]) => ({ rows: rows as number, box }));
  const boxes = groups.map(({ box }) => box).filter(isBox);
  const hasBoxes = boxes.length > 0 && boxes.length === groups.length;
  const extent = hasBoxes ? unionOfBounds(boxes) : await scannedExtent(database, table);

  // The rows in the groups that cover a place, on average over the extent.
  const shareOf = (i: number) => (hasBoxes ? areaOf(boxes[i]!) / areaOf(extent!) : 1);
  const rowsPerTile = groups.reduce((sum, { rows }, i) => sum + rows * shareOf(i), 0);
  if (!(rowsPerTile > MANY_ROWS) || (table.box && !table.covering)) return { extent, warnings: [] };
  const problem = hasBoxes ? 'is not sorted by place' : 'has no bbox column';
  const remedy = 'Write it again: ogr2ogr -lco SORT_BY_BBOX=YES, with GDAL 3.9 or later.';
  return { extent, warnings: [`${table.name} ${problem}, so every tile reads most of it. ${remedy}`] };
}
