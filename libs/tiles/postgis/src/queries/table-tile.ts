import { tileBox, type TileCoord } from '#libs/geo/tile';
import type { Column } from '../catalog/inventory.js';
import { isInteger, type PublishedTable } from '../catalog/publication.js';
import type { Statement } from '../connection/pool.js';
import { inDegrees, isGeography, isPoints, keptOnMap, plainGeometry, WEB_MERCATOR, WGS84 } from './geometry.js';
import { literal, prepared, quoted } from './quote.js';
import { searchFor, type Search } from './search.js';
import { boxText, windowsOf } from './windows.js';
import { GridWindows, type WindowSql } from './grid-window.js';

// No property can have these names without its owner meaning it.
const GEOMETRY = 'tilewright geometry';
const FEATURE_ID = 'tilewright id';

/** `ST_AsMVT` writes any type that it does not know as text, and it knows neither `numeric` nor domains. */
function propertyOf({ name, type, isDomain }: Column): string {
  const column = `t.${quoted(name)}`;
  if (type === 'numeric') return `${column}::float8 AS ${quoted(name)}`;
  const isKnown = /^(int[248]|float[48]|bool|jsonb)$/.test(type);
  return isDomain && isKnown ? `${column}::${type} AS ${quoted(name)}` : column;
}

/** The geometry in EPSG:3857, and what it needs after the table in FROM. */
function inMercator(table: PublishedTable): { shape: string; lateral: string } {
  const transformed = (sql: string) => `${quoted(table.postgis)}.ST_Transform(${sql}, ${WEB_MERCATOR})`;
  if (table.srid === WEB_MERCATOR) return { shape: plainGeometry(table), lateral: '' };
  // The search has left out any point at a pole.
  const isOnMap = table.srid === WGS84 && isPoints(table) && !isGeography(table);
  if (isOnMap) return { shape: transformed(plainGeometry(table)), lateral: '' };
  // OFFSET keeps the planner from working the geometry out again for each use.
  const lateral = `, LATERAL (SELECT ${inDegrees(table)} AS shape OFFSET 0) AS degrees`;
  return { shape: transformed(keptOnMap(table, 'degrees.shape')), lateral };
}

/** Makes the statements for the tiles of one table. Their one row has the column `tile`. */
export class TableTileQuery {
  private readonly search: Search;
  private readonly statements = new Map<string, Statement>();
  private readonly onGrid?: GridWindows;

  constructor(private readonly table: PublishedTable) {
    this.search = searchFor(table);
    this.onGrid = table.tileGrid && new GridWindows(table, table.tileGrid);
  }

  /** Undefined for a tile that can show nothing. */
  statementFor(coord: TileCoord, isSearched = coord.z >= this.search.minzoom): Statement | undefined {
    if (this.onGrid) return this.statementOnGrid(this.onGrid, coord);
    const windows = windowsOf(coord, this.table.buffer / this.table.extent);
    const variant = `${windows.length} ${isSearched}`;
    let statement = this.statements.get(variant);
    if (!statement) this.statements.set(variant, (statement = prepared(this.textFor(windows.length, isSearched))));
    const values = [...(this.table.filter?.values ?? [])];
    for (const window of windows) values.push(boxText(window.frame), ...(isSearched ? this.search.values(window) : []));
    return { text: statement.text, name: statement.name, values };
  }

  private statementOnGrid(windows: GridWindows, coord: TileCoord): Statement | undefined {
    const values = [...(this.table.filter?.values ?? [])];
    const bind = (value: string | number) => `$${values.push(String(value))}`;
    const window = windows.sqlFor(coord, bind);
    if (!window) return undefined;
    const text = this.tileOf(this.select(window, bind(boxText(tileBox(coord, this.table.tileGrid)))));
    if (!this.statements.has(text)) this.statements.set(text, prepared(text));
    return { ...this.statements.get(text)!, values };
  }

  private get hasFeatureIds(): boolean {
    return this.table.idColumn !== undefined && isInteger(this.table.idColumn);
  }

  private textFor(windowCount: number, isSearched: boolean): string {
    let parameters = this.table.filter?.values.length ?? 0;
    const selects = Array.from({ length: windowCount }, () => this.selectWindow(() => `$${++parameters}`, isSearched));
    return this.tileOf(selects.join(' UNION ALL '));
  }

  private tileOf(selected: string): string {
    const { postgis, layer, extent, maxFeatures } = this.table;
    let features = selected;
    if (maxFeatures !== undefined) {
      // What is too small to show must not count.
      features = `SELECT * FROM (${features} OFFSET 0) AS found WHERE ${quoted(GEOMETRY)} IS NOT NULL LIMIT ${maxFeatures}`;
    }
    const options = [literal(layer), extent, literal(GEOMETRY), ...(this.hasFeatureIds ? [literal(FEATURE_ID)] : [])];
    return `SELECT ${quoted(postgis)}.ST_AsMVT(features.*, ${options.join(', ')}) AS tile FROM (${features}) AS features`;
  }

  private selectWindow(parameter: () => string, isSearched: boolean): string {
    const frame = parameter();
    const condition = isSearched ? this.search.condition(parameter) : undefined;
    return this.select({ ...inMercator(this.table), condition }, frame);
  }

  private select({ shape, lateral, condition }: WindowSql, frameParameter: string): string {
    const { table } = this;
    const gis = quoted(table.postgis);
    const frame = `${frameParameter}::${gis}.box2d`;
    const columns = [
      `${gis}.ST_AsMVTGeom(${shape}, ${frame}, ${table.extent}, ${table.buffer}, ${table.isClipped}) AS ${quoted(GEOMETRY)}`,
      ...(this.hasFeatureIds ? [`t.${quoted(table.idColumn!.name)}::int8 AS ${quoted(FEATURE_ID)}`] : []),
      ...table.properties.map(propertyOf),
    ];
    const conditions = [condition, table.filter?.sql].filter(Boolean);
    const where = conditions.length > 0 ? ` WHERE (${conditions.join(') AND (')})` : '';
    return `SELECT ${columns.join(', ')} FROM ${quoted(table.schema, table.name)} AS t${lateral}${where}`;
  }
}
