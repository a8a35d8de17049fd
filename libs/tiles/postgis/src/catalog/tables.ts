import { parseCql2, type PostgresConfig } from '#libs/platform/config';
import { messageOf } from '#libs/core/errors';
import { SIMPLE_CRS } from '#libs/geo/tile-grid';
import type { Pool } from '../connection/pool.js';
import { quoted } from '../queries/quote.js';
import type { Column, Inventory, Relation } from './inventory.js';
import { cannotPublish, isInteger, isSpatial, named, qualifiedName, type PublishedTable } from './publication.js';
import { filterOf } from '../queries/filter.js';
import { sqlStateOf } from '../connection/failures.js';
import { gridOf, systemsOf } from './grids.js';

export type TableSettings = PostgresConfig['tables'][number];

export interface Scan {
  inventory: Inventory;
  settings: PostgresConfig;
  pool: Pool;
  signal: AbortSignal;
}

const SAMPLE_TIMEOUT_MS = 3000;

function findColumn(relation: Relation, name: string): Column {
  const [column] = named(relation.columns, name, (one) => one.name);
  if (column) return column;
  const known = relation.columns.map((one) => one.name).join(', ');
  throw cannotPublish(`${qualifiedName(relation)} has no column "${name}" that this user may read. It has: ${known}.`);
}

function findGeometry(relation: Relation, name: string | undefined): Column {
  const column = name === undefined ? relation.columns.find(isSpatial) : findColumn(relation, name);
  if (column && isSpatial(column)) return column;
  const problem = column ? `is ${column.type}. Name a geometry` : 'cannot be read. Grant SELECT on it to this user';
  throw cannotPublish(`The geometry column of ${qualifiedName(relation)} ${problem}.`);
}

/** Views, and columns of plain `geometry`, declare no SRID though their values have one. Undefined with no rows. */
async function sampleSrid({ inventory, pool, signal }: Scan, relation: Relation, column: Column) {
  const text = `SELECT ${quoted(inventory.postgis)}.ST_SRID(${quoted(column.name)}) AS srid
    FROM ${quoted(relation.schema, relation.name)} WHERE ${quoted(column.name)} IS NOT NULL LIMIT 1`;
  const [row] = await pool.query<{ srid: number }>({ text }, { signal, timeoutMs: SAMPLE_TIMEOUT_MS });
  return row?.srid;
}

async function findSrid(scan: Scan, relation: Relation, column: Column, stated: number | undefined): Promise<number> {
  const known = column.srid || (column.type === 'geography' ? 4326 : stated);
  if (known) return known;
  let reason = 'has no SRID';
  const sampled = await sampleSrid(scan, relation, column).catch((error: unknown) => {
    reason = `declares no SRID, and no row could be read (${messageOf(error)})`;
    return undefined;
  });
  const srid = sampled || scan.settings.default_srid;
  if (srid) return srid;
  const remedy = 'Give the column one, as in geometry(Point, 4326), or set [postgres] default_srid.';
  throw cannotPublish(`${qualifiedName(relation)}.${column.name} ${reason}. ${remedy}`);
}

function warningsOf(relation: Relation, geometry: Column, idColumn: Column | undefined): string[] {
  const table = quoted(relation.schema, relation.name);
  const canBeIndexed = ['r', 'p', 'm'].includes(relation.kind);
  return [
    canBeIndexed &&
      !geometry.isIndexed &&
      `It has no spatial index, so every tile reads the whole table. Run: CREATE INDEX ON ${table} USING gist (${quoted(geometry.name)})`,
    relation.hasPolicyBeforeIndex &&
      geometry.isIndexed &&
      'Its row-level security policy keeps PostgreSQL from using the spatial index. docs/guides/postgis.md has two remedies.',
    idColumn &&
      !isInteger(idColumn) &&
      `Vector tiles have only whole numbers for ids, so the ${idColumn.type} column "${idColumn.name}" is a property.`,
  ].filter((warning) => typeof warning === 'string');
}

export function findRelation({ relations }: Inventory, { schema, table }: TableSettings): Relation {
  const [relation] = named(relations, `${schema}.${table}`, qualifiedName);
  if (relation) return relation;
  throw cannotPublish(
    `The database has no table or view ${schema}.${table} with a geometry column. Check the name, and that this user may use the schema.`,
  );
}

/** The database checks it now, so that no tile is the first to find a fault in it. */
async function withFilter(
  { pool, signal }: Scan,
  relation: Relation,
  table: PublishedTable,
  text: string,
): Promise<PublishedTable> {
  const filter = filterOf(parseCql2(text), table, (name) => findColumn(relation, name));
  const trial = `SELECT FROM ${quoted(table.schema, table.name)} AS t WHERE ${filter.sql} LIMIT 0`;
  await pool.query({ text: trial, values: filter.values }, { signal }).catch((error: unknown) => {
    if (!/^(22|42)/.test(sqlStateOf(error) ?? '')) throw error;
    throw cannotPublish(
      `The filter of ${qualifiedName(table)} does not fit it: ${messageOf((error as Error).cause)}. Correct it.`,
    );
  });
  return { ...table, filter };
}

export async function publishTable(scan: Scan, relation: Relation, table: TableSettings): Promise<PublishedTable> {
  const geometry = findGeometry(relation, table.geometry_column);
  const idColumn = table.id_column === undefined ? undefined : findColumn(relation, table.id_column);
  const listed = table.properties?.map((name) => findColumn(relation, name));
  const properties = new Set(listed ?? relation.columns.filter(({ type }) => type !== 'raster'));
  if (idColumn && !isInteger(idColumn)) properties.add(idColumn);
  const { id, minzoom, maxzoom, extent, buffer, name, description, attribution, bounds } = table;
  const tileGrid = gridOf(table, scan.settings);
  const srid =
    tileGrid?.crs === SIMPLE_CRS ? (geometry.srid ?? 0) : await findSrid(scan, relation, geometry, table.srid);
  const published: PublishedTable = {
    kind: 'table',
    ...{ id, minzoom, maxzoom, extent, buffer, geometry, idColumn },
    oid: relation.oid,
    schema: relation.schema,
    name: relation.name,
    comment: relation.comment,
    stated: { name, description, attribution, bounds },
    warnings: warningsOf(relation, geometry, idColumn),
    postgis: scan.inventory.postgis,
    layer: table.layer_id ?? id,
    srid,
    ...(tileGrid && { tileGrid, systems: await systemsOf(scan, tileGrid, srid) }),
    properties: [...properties].filter((column) => !isSpatial(column)),
    details: table.details.map((detail) => findColumn(relation, detail)),
    isClipped: table.clip_geom,
    maxFeatures: table.max_features ?? scan.settings.max_features,
  };
  return table.filter ? withFilter(scan, relation, published, table.filter) : published;
}
