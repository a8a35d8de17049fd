// A table with a position or a geometry in each row, as spreadsheets and GIS programs save it.
import type { Geometry } from 'geojson';
import {
  findPositionColumns,
  headingKey,
  parseDegrees,
  readPosition,
  type CsvRow,
  type PositionColumns,
} from '#libs/core/text';
import { unreadable } from './bytes.js';
import { exactInteger, type RawBatch, type RawFeature } from './raw-feature.js';
import { parseWkb } from './wkb.js';
import { addToBatches, isWkt, parseWkt, sridOf } from './wkt.js';

interface Header extends PositionColumns {
  /** 0 for a table that has no headings. */
  line: number;
  headings: string[];
}

/** As `readCsv` gives them. */
type Rows = AsyncIterable<CsvRow[]>;

const MAX_TITLE_ROWS = 30;
const OTHER_HEADINGS = [
  [/^(easting|east|rechtswert|utme|utmx)$/, /^(northing|north|hochwert|utmn|utmy)$/],
  [/^(wktgeom|wktgeometry|geomwkt|geometrywkt|shape)$/],
];
/** With no leading zero or plus, as codes and telephone numbers have. */
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?$/i;
const COMMA_NUMBER = /^-?(0|[1-9]\d*)(,\d+)?$/;

function columnsIn(cells: string[]): PositionColumns | undefined {
  const keys = cells.map(headingKey);
  const others = OTHER_HEADINGS.map(([x, y = x]) => ({
    lon: keys.findIndex((key) => x!.test(key)),
    lat: keys.findIndex((key) => y!.test(key)),
  }));
  return findPositionColumns(cells) ?? others.find(({ lon, lat }) => lon >= 0 && lat >= 0);
}

const widthOf = ({ cells }: CsvRow) => cells.filter(Boolean).length;

/** Looks at the first rows, and passes over titles. Undefined if more rows, or `isAll`, may yet tell. */
function headerIn(rows: CsvRow[], isAll: boolean): Header | undefined {
  let lone: Header | undefined;
  let widest: CsvRow | undefined;
  for (const row of rows.slice(0, MAX_TITLE_ROWS + 1)) {
    const { line, cells } = row;
    const columns = columnsIn(cells);
    // A title such as "Coordinates" is alone in its row, but so is the heading of a table of one column.
    if (columns && widthOf(row) > 1) return { ...columns, line, headings: cells };
    lone ??= columns && { ...columns, line, headings: cells };
    // WKT may be under any heading, or none.
    const wkt = cells.findIndex(isWkt);
    if (wkt >= 0)
      return { lon: wkt, lat: wkt, line: widest?.line ?? 0, headings: widest?.cells ?? cells.map(() => '') };
    if (!widest || widthOf(row) > widthOf(widest)) widest = row;
  }
  return isAll || rows.length > MAX_TITLE_ROWS ? lone : undefined;
}

/** The rows under the headings, in one pass. It gives nothing if no column has positions. */
export async function* readTable(batches: Rows): AsyncGenerator<{ header: Header; rows: CsvRow[] }> {
  let header: Header | undefined;
  let first: CsvRow[] = [];
  const under = (found: Header) => ({ header: found, rows: first.filter(({ line }) => line > found.line) });
  for await (const rows of batches) {
    if (header) yield { header, rows };
    else if ((header = headerIn((first = first.concat(rows)), false))) yield under(header);
    else if (first.length > MAX_TITLE_ROWS) return;
  }
  if (!header && (header = headerIn(first, true))) yield under(header);
}

export const noPositions = (name: string) =>
  unreadable(name, 'no row names its columns of coordinates. Head them "lon" and "lat", or "WKT".');

function bytesOfHex(text: string): Uint8Array {
  const digit = (at: number) => (text.charCodeAt(at) & 15) + (text.charCodeAt(at) >> 6) * 9;
  return new Uint8Array(text.length >> 1).map((_, at) => digit(2 * at) * 16 + digit(2 * at + 1));
}

/** WKT, GeoJSON, WKB in hexadecimal as PostGIS exports it, or a latitude and a longitude. */
function geometryIn(cells: string[], header: Header): Geometry | null | string {
  const text = cells[header.lon] ?? '';
  try {
    if (text.startsWith('{')) return JSON.parse(text) as Geometry;
    if (/^0[01][\da-f]{16,}$/i.test(text)) return parseWkb(bytesOfHex(text));
    if (/^[a-z]{4}/i.test(text)) return parseWkt(text);
  } catch {
    return 'its geometry cannot be read';
  }
  const position = readPosition(cells, header);
  return typeof position === 'string' ? position : { type: 'Point', coordinates: [position.lon, position.lat] };
}

/** The numbers may be metres, so their range is checked later. */
function pointIn(cells: string[], header: Header): Geometry | string {
  const [x, y] = [parseDegrees(cells[header.lon] ?? '', 'lon'), parseDegrees(cells[header.lat] ?? '', 'lat')];
  if (x === undefined || y === undefined) return readPosition(cells, header) as string;
  return { type: 'Point', coordinates: [x, y] };
}

const numberOf = (cell: string) => (/^-?\d+$/.test(cell) ? exactInteger(cell) : Number(cell.replace(',', '.')));

/** By column. A column holds numbers only if every cell does. */
export async function findNumericColumns(batches: Rows): Promise<boolean[]> {
  let isNumeric: boolean[] | undefined;
  let pattern: RegExp | undefined;
  for await (const { header, rows } of readTable(batches)) {
    const { headings, lon, lat } = header;
    isNumeric ??= headings.map((_, column) => column !== lon && column !== lat);
    // A comma is a decimal mark where the coordinates have it as one. Elsewhere it may group thousands.
    if (rows.length > 0)
      pattern ??= rows.some(({ cells }) => /^-?\d+,\d+$/.test(cells[lon] ?? '')) ? COMMA_NUMBER : NUMBER;
    for (const { cells } of rows) {
      // Such a row, as one of units or of totals, is skipped, and says nothing of its columns.
      if (!/\d/.test(cells[lon] ?? '') || cells.slice(headings.length).some(Boolean)) continue;
      for (const [column, cell] of cells.entries()) isNumeric[column] &&= !cell || pattern!.test(cell);
    }
    if (!isNumeric.includes(true)) break;
  }
  return isNumeric ?? [];
}

function featureOf({ line, cells }: CsvRow, header: Header, isNumeric: boolean[]): RawFeature {
  const { headings, lon, lat } = header;
  if (cells.length > headings.length && cells.slice(headings.length).some(Boolean)) {
    return { line, problem: `it has ${cells.length} cells under ${headings.length} headings` };
  }
  const geometry = (lon === lat ? geometryIn : pointIn)(cells, header);
  if (typeof geometry === 'string') return { line, problem: geometry };
  const properties: Record<string, unknown> = {};
  for (const [column, cell] of cells.entries()) {
    if (!cell || column === lon || column === lat) continue;
    properties[headings[column] || `column ${column + 1}`] = isNumeric[column] ? numberOf(cell) : cell;
  }
  return { line, geometry, properties };
}

/** The cells of a column that is not `isNumeric` stay text. A row with no SRID has that of the row before. */
export async function* readCsvFeatures(
  batches: Rows,
  name: string,
  isNumeric: boolean[] = [],
): AsyncGenerator<RawBatch> {
  let hasHeader = false;
  let system: string | undefined;
  for await (const { header, rows } of readTable(batches)) {
    hasHeader = true;
    const found: RawBatch[] = [];
    for (const row of rows) {
      system = sridOf(row.cells[header.lon] ?? '') ?? system;
      addToBatches(found, system, featureOf(row, header, isNumeric));
    }
    yield* found;
  }
  if (!hasHeader) throw noPositions(name);
}
