// Says which SQL to select from a relation, and makes features of the rows that come back.
import { DuckDBTypeId as Type, type DuckDBResultReader, type DuckDBType, type DuckDBValue } from '@duckdb/node-api';
import { messageOf } from '#libs/core/errors';
import { warnOnce } from '#libs/core/telemetry';
import { counted } from '#libs/core/text';
import type { Shape } from '#libs/geo/geometry';
import type { MvtValue } from '#libs/geo/vector-tile';
import type { Crs } from '#libs/geo/crs';
import { sourceUnsupported } from '../failures.js';
import type { FeatureLayer, WorldFeature } from '../features/layer.js';
import { quoteName, type Database } from './database.js';
import type { GeometryColumn } from './geometry-column.js';

export interface Column {
  name: string;
  type: DuckDBType;
}

interface Attribute {
  name: string;
  sql: string;
  fieldType: 'Number' | 'Boolean' | 'String';
}

export interface SelectionOptions {
  /** For messages. */
  name: string;
  geometry: GeometryColumn;
  /** Those that become attributes. */
  columns: Column[];
  idColumn?: Column;
  layer: FeatureLayer;
  crs?: Crs;
}

const WHOLE_NUMBERS = [
  Type.TINYINT,
  Type.SMALLINT,
  Type.INTEGER,
  Type.BIGINT,
  Type.HUGEINT,
  Type.UTINYINT,
  Type.USMALLINT,
  Type.UINTEGER,
  Type.UBIGINT,
  Type.UHUGEINT,
];
const FRACTIONS = [Type.FLOAT, Type.DOUBLE, Type.DECIMAL];
const COLLECTIONS = [Type.LIST, Type.ARRAY, Type.MAP, Type.UNION];

export async function columnsOf(database: Database, relation: string): Promise<Column[]> {
  const result = await database.query(`SELECT * FROM ${relation} LIMIT 0`);
  return result.columnNames().map((name, i) => ({ name, type: result.columnType(i) }));
}

/** `setting` is the key of the config that names it. Names have no case in DuckDB. */
export function requireColumn(columns: Column[], wanted: string, setting: string, name: string): Column {
  const found = columns.find((column) => column.name.toLowerCase() === wanted.toLowerCase());
  if (found) return found;
  const names = columns.map((column) => column.name).join(', ');
  throw sourceUnsupported(name, `has no column "${wanted}". Set "${setting}" from: ${names}.`);
}

/** A struct gives one for each field, such as `names.primary`, and a list or a map gives JSON. Bytes give none. */
function attributesOf(name: string, sql: string, type: DuckDBType): Attribute[] {
  if (type.typeId === Type.STRUCT) {
    return type.entryNames.flatMap((field, i) =>
      attributesOf(`${name}.${field}`, `(${sql}).${quoteName(field)}`, type.entryTypes[i]!),
    );
  }
  if (type.typeId === Type.BLOB || type.typeId === Type.GEOMETRY) return [];
  if (type.typeId === Type.BOOLEAN) return [{ name, sql, fieldType: 'Boolean' }];
  if (WHOLE_NUMBERS.includes(type.typeId)) return [{ name, sql, fieldType: 'Number' }];
  if (FRACTIONS.includes(type.typeId)) return [{ name, sql: `${sql}::DOUBLE`, fieldType: 'Number' }];
  return [
    { name, sql: `${COLLECTIONS.includes(type.typeId) ? `to_json(${sql})` : sql}::VARCHAR`, fieldType: 'String' },
  ];
}

/** A whole number that a client could not hold exactly goes as text. */
function valueOf(value: DuckDBValue): MvtValue {
  if (typeof value !== 'bigint') return value as MvtValue;
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

export class Selection {
  /** The list that follows SELECT. */
  readonly sql: string;
  /** For TileJSON. */
  readonly fields: Record<string, string>;
  private readonly attributes: Attribute[];

  constructor(private readonly options: SelectionOptions) {
    const { name, geometry, columns, idColumn } = options;
    if (idColumn && !WHOLE_NUMBERS.includes(idColumn.type.typeId)) {
      throw sourceUnsupported(
        name,
        `has ${idColumn.type.toString()} in "${idColumn.name}". Set "id_column" to one of whole numbers.`,
      );
    }
    this.attributes = columns.flatMap(({ name, type }) => attributesOf(name, quoteName(name), type));
    this.fields = Object.fromEntries(this.attributes.map(({ name, fieldType }) => [name, fieldType]));
    this.sql = [
      geometry.sql,
      idColumn ? quoteName(idColumn.name) : 'NULL',
      ...this.attributes.map(({ sql }) => sql),
    ].join(', ');
  }

  *featuresOf(result: DuckDBResultReader): Generator<WorldFeature> {
    const [geometries = [], ids = [], ...columns] = result.getColumns();
    let problem = '';
    let bad = 0;
    for (const [row, geometry] of geometries.entries()) {
      if (geometry === null) continue;
      const attributes: MvtValue[] = [];
      for (const [i, values] of columns.entries()) {
        if (values[row] !== null) attributes.push(this.attributes[i]!.name, valueOf(values[row]!));
      }
      const id = ids[row] === null ? undefined : valueOf(ids[row]!);
      // A tile cannot hold it as an id.
      if (typeof id === 'string' && !attributes.includes(id)) attributes.push(this.options.idColumn!.name, id);
      const shapes = this.shapesOf(geometry);
      if (typeof shapes === 'string') problem = shapes;
      else yield { id: typeof id === 'number' ? id : undefined, attributes, shapes };
      bad += Number(typeof shapes === 'string');
    }
    if (bad === 0) return;
    const { name } = this.options;
    if (bad === geometries.length)
      throw sourceUnsupported(name, `has a geometry that cannot be read (${problem}). Store plain WKB.`);
    warnOnce(`Skipped ${counted(bad, 'bad feature')} in a tile of ${name}: a geometry cannot be read (${problem}).`);
  }

  /** Or why it has none. */
  private shapesOf(value: DuckDBValue): Shape[] | string {
    try {
      const { layer, geometry, crs } = this.options;
      return layer.shapesOf(geometry.parse(value), crs);
    } catch (error) {
      return messageOf(error);
    }
  }
}
