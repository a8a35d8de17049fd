// Decides what is served, and under which ids.
import pLimit from 'p-limit';
import { claimId, MARTIN_RESERVED_IDS, toId, toPlainId, type PostgresConfig } from '#libs/platform/config';
import { toTilewrightError, type TilewrightError } from '#libs/core/errors';
import { findRoutine, isTileFunction, publishFunction } from './functions.js';
import type { Inventory, Relation } from './inventory.js';
import { isSpatial, named, qualifiedName, type Publication, type PublishedTable } from './publication.js';
import { findRelation, publishTable, type Scan } from './tables.js';

export interface Catalog {
  inventory: Inventory;
  /** The sources to list, by id. */
  listed: Map<string, Publication>;
  /** Tables again, as `schema.table` and `schema.table.column`, with that for their layer's name too. */
  aliases: Map<string, PublishedTable>;
  /** Why a table or function is not served, by the id that it would have. */
  failures: Map<string, TilewrightError>;
}

type Candidate = [id: string, publish: () => Publication | Promise<Publication>];

const DEFAULT_ZOOMS = { minzoom: 0, maxzoom: 22 };
const CONCURRENCY = 4;

/** Martin's, and our own routes of one segment. */
const RESERVED_IDS = [
  ...MARTIN_RESERVED_IDS,
  ...['api', 'files', 'healthz', 'livez', 'ping', 'reverse', 'search', 'suggest'],
];

export function listedIds({ tables, functions }: PostgresConfig): string[] {
  return [...tables, ...functions].map(({ id }) => id);
}

export function isAutomatic(settings: PostgresConfig, what: 'auto_tables' | 'auto_functions'): boolean {
  return settings[what].enabled ?? listedIds(settings).length === 0;
}

function idFrom({ plain_ids }: PostgresConfig, format: string, parts: Record<string, string>): string {
  return (plain_ids ? toPlainId : toId)(
    format.replace(/\{(\w+)\}/g, (placeholder, part: string) => parts[part] ?? placeholder),
  );
}

function inSchemas<T extends { schema: string; isInternal: boolean }>(all: T[], schemas: string[] | undefined): T[] {
  const own = all.filter(({ isInternal }) => !isInternal);
  return schemas ? [...new Set(schemas)].flatMap((schema) => named(own, schema, (one) => one.schema)) : own;
}

function configured(scan: Scan): Candidate[] {
  const { inventory, settings } = scan;
  return [
    ...settings.tables.map((one): Candidate => [one.id, () => publishTable(scan, findRelation(inventory, one), one)]),
    ...settings.functions.map((one): Candidate => [
      one.id,
      () => publishFunction(findRoutine(inventory, one), one, settings),
    ]),
  ];
}

/** A table that the config lists is left to it, as it may have been listed to hide some columns. */
function automaticTables(scan: Scan, taken: Set<string>): Candidate[] {
  const { inventory, settings } = scan;
  const { schemas, id_format, id_columns, ...tiling } = settings.auto_tables;
  const listed = settings.tables.flatMap((one) =>
    named(inventory.relations, `${one.schema}.${one.table}`, qualifiedName),
  );

  function candidatesOf(relation: Relation): Candidate[] {
    const { schema, name: table, columns } = relation;
    const [idColumn] = id_columns.flatMap((name) => named(columns, name, (column) => column.name));
    return columns.filter(isSpatial).map(({ name: column }) => {
      const id = claimId(taken, idFrom(settings, id_format, { schema, table, column }));
      const own = { id, schema, table, geometry_column: column, id_column: idColumn?.name, details: [] };
      return [id, () => publishTable(scan, relation, { ...DEFAULT_ZOOMS, ...tiling, ...own })];
    });
  }

  return inSchemas(inventory.relations, schemas)
    .filter((relation) => !listed.includes(relation))
    .flatMap(candidatesOf);
}

function automaticFunctions({ inventory, settings }: Scan, taken: Set<string>): Candidate[] {
  const { schemas, id_format } = settings.auto_functions;
  const listed = settings.functions.flatMap((one) =>
    named(inventory.routines, `${one.schema}.${one.function}`, qualifiedName),
  );
  return inSchemas(inventory.routines, schemas)
    .filter((routine) => isTileFunction(routine) && !listed.includes(routine))
    .map((routine) => {
      const names = { schema: routine.schema, function: routine.name };
      const id = claimId(taken, idFrom(settings, id_format, names));
      return [id, () => publishFunction(routine, { ...DEFAULT_ZOOMS, ...names, id }, settings)];
    });
}

function aliasesOf(listed: Catalog['listed'], taken: Set<string>): Catalog['aliases'] {
  const aliases: Catalog['aliases'] = new Map();
  for (const table of listed.values()) {
    if (table.kind !== 'table') continue;
    for (const id of [qualifiedName(table), `${qualifiedName(table)}.${table.geometry.name}`].map(toId)) {
      if (!taken.has(id) && !aliases.has(id)) aliases.set(id, { ...table, id, layer: id });
    }
  }
  return aliases;
}

/** `otherIds` are those of sources outside the database. */
export async function makeCatalog(scan: Scan, otherIds: string[]): Promise<Catalog> {
  const { settings, inventory } = scan;
  const taken = new Set([...RESERVED_IDS, ...otherIds, ...listedIds(settings)]);
  const candidates = [
    ...configured(scan),
    ...(isAutomatic(settings, 'auto_tables') ? automaticTables(scan, taken) : []),
    ...(isAutomatic(settings, 'auto_functions') ? automaticFunctions(scan, taken) : []),
  ];
  const failures: Catalog['failures'] = new Map();
  const published = await pLimit(CONCURRENCY).map(candidates, async ([id, publish]) => {
    try {
      return [await publish()];
    } catch (error) {
      failures.set(id, toTilewrightError(error));
      return [];
    }
  });
  const listed = new Map(published.flat().map((publication) => [publication.id, publication]));
  return { inventory, listed, aliases: aliasesOf(listed, taken), failures };
}
