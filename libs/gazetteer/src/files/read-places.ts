import { TilewrightError } from '#libs/errors';
import { decodeStream, readPointTable, type BadRow, type DecodeOptions } from '#libs/text';
import type { Place } from '../place.js';
import { readBytes } from './bytes.js';
import { RecordReader, type FileRecord } from './record.js';

export interface ReadOptions extends DecodeOptions {
  /** The column or property that holds the name, where it is not a usual one. */
  nameColumn?: string;
  /** Told of each row that cannot be used. */
  onBadRow?: (row: BadRow) => void;
}

/** Files that are often mistaken for text, by their first bytes. */
const OTHER_KINDS: [start: RegExp, remedy: string][] = [
  [/^(?:PK\x03\x04|\xd0\xcf\x11\xe0)/, 'It is a workbook or a ZIP archive. Save the sheet as CSV, or unpack it.'],
  [/^[^]{6}OSMHeader/, 'It is an OSM extract. Index it with "tilewright build --search-index".'],
  [/^SQLite format 3/, 'It is an SQLite database. Export its places as CSV or GeoJSON.'],
  [/^\x1f\x8b/, 'It is gzipped. Give it a name that ends in .gz.'],
];

/** The first item, and all of them again. The input may be a pipe, which can be read only once. */
async function peek<T>(items: AsyncGenerator<T>): Promise<[first: T | undefined, all: AsyncGenerator<T>]> {
  const first = await items.next();
  async function* all() {
    if (!first.done) yield first.value;
    yield* items;
  }
  return [first.done ? undefined : first.value, all()];
}

async function* readRecords(file: string, options: DecodeOptions): AsyncGenerator<FileRecord[]> {
  const [head = new Uint8Array(), bytes] = await peek(readBytes(file));
  const start = Buffer.from(head).toString('latin1');
  const remedy = OTHER_KINDS.find(([pattern]) => pattern.test(start))?.[1];
  if (remedy) throw new TilewrightError('unsupported-media', 'places_unsupported', remedy);

  // With the zeros of UTF-16 and any byte-order mark gone, JSON's own characters read the same in every encoding.
  const ascii = start.replace(/[^ -~\r\n]/g, '').trimStart();
  if (!/^(?:\{|\[\s*[{\]])/.test(ascii)) {
    for await (const rows of readPointTable(bytes, options)) {
      yield rows.map((row) => ('problem' in row ? row : { ...row, position: { lon: row.lon, lat: row.lat } }));
    }
    return;
  }
  const { readJsonDocument, readJsonLines } = await import('./json.js');
  const isCollection = /"type"\s*:\s*"FeatureCollection"|"features"\s*:\s*\[\s*[{\]]/.test(ascii);
  const hasObjectOnEachLine = !isCollection && /^\{.*(?:\},?\s*?(?:[\r\n]|$)|[\r\n]+\{|$)/.test(ascii);
  const texts = decodeStream(bytes, options);
  yield* hasObjectOnEachLine ? readJsonLines(texts) : readJsonDocument(texts, isCollection);
}

/** The places of a CSV, GeoJSON or NDJSON file of any size, told apart by content. It may be gzipped. */
export async function* readPlaces(file: string, options: ReadOptions = {}): AsyncGenerator<Place> {
  const reader = new RecordReader(options.nameColumn);
  try {
    for await (const records of readRecords(file, options)) {
      for (const record of records) {
        const place = 'problem' in record ? record.problem : reader.read(record.position, record.properties);
        if (typeof place === 'string') options.onBadRow?.({ line: record.line, problem: place });
        else yield place;
      }
    }
  } catch (error) {
    if (!(error instanceof TilewrightError) || error.code === 'file_unreadable') throw error;
    throw new TilewrightError(error.kind, error.code, `${file}: ${error.message}`, { cause: error });
  }
}
