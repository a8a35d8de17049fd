import { expect, it, onTestFinished, vi } from 'vitest';
import { TilewrightError } from '#libs/core/errors';
import { scratchFolder } from '#tools/testbed';
import type { Bounds } from '#libs/geo/tile';
import { Database } from '../duckdb/database.js';
import { geometryColumnOf } from '../duckdb/geometry-column.js';
import { columnsOf, Selection } from '../duckdb/selection.js';
import { FeatureLayer } from '../features/layer.js';
import { surveyRowGroups } from './row-groups.js';
import { RowReader } from './rows.js';

it.each([
  ['WKB', "ST_AsWKB(format('MULTIPOINT(({} {}))', x, y)::GEOMETRY) AS geom"],
  ['coordinates', 'x AS lon, y AS lat'],
])('reads an unsorted file of %s from memory, with the same result', async (_, geometrySql) => {
  const database = await Database.open(undefined, (reason) => new TilewrightError('internal', 'query_failed', reason));
  onTestFinished(() => database.close());
  const fileSql = `'${scratchFolder()}/a.parquet'`;
  const write = (rows: number) =>
    database.query(
      `COPY (SELECT i, ${geometrySql} FROM (SELECT range AS i, i % 100 - 50 AS x, i // 100 AS y FROM range(${rows}))) TO ${fileSql}`,
    );
  await write(5000);
  const relation = `read_parquet(${fileSql})`;
  const columns = await columnsOf(database, relation);
  const geometry = geometryColumnOf(columns, {}, 'a');
  const table = { name: 'a', fileSql, relation, geometry, box: geometry.box };
  const selection = new Selection({
    name: 'a',
    geometry,
    columns: columns.slice(0, 1),
    layer: new FeatureLayer({ path: 'a' }),
  });
  const survey = { ...(await surveyRowGroups(database, table)), isWorthCopying: true };
  const reader = new RowReader({ database, table, selection, survey, maxRows: 10 });
  const area: Bounds = [-50.5, 0.5, -48.5, 2.5];
  const found = async () => [...selection.featuresOf(await reader.read([area]))].map(({ attributes }) => attributes[1]);

  expect(await found()).toEqual([100, 101, 200, 201]);
  await vi.waitFor(() => database.query('FROM sorted.rows LIMIT 1'), 20_000);
  await write(0);
  await vi.waitFor(async () => expect(await found()).toEqual([100, 101, 200, 201]), 20_000);
});
