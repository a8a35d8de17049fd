import path from 'node:path';
import type { Database } from '#libs/core/sqlite';
import { LRUCache } from 'lru-cache';
import { messageOf, TilewrightError } from '#libs/core/errors';
import type { Bounds } from '#libs/geo/tile';
import { APPLICATION_ID, FORMAT_VERSION, token, type EntryRow, ENTRY_COLUMNS, rowOfValues } from '../format.js';
import { unpackShape, type Shape } from '../shape.js';
import { statementsOf, type Statements } from '../statements.js';
import { LOOSE } from '../text/latin.js';

const COLUMNS = `id, ${ENTRY_COLUMNS.replace('rank', 'entries.rank')}`;
const MATCHING = `SELECT ${COLUMNS} FROM tokens CROSS JOIN entries ON id = tokens.rowid WHERE tokens MATCH @expression`;
const MAX_SHAPE_BYTES = 2e6;
const MAX_SAMPLED = 50_000;
const IN_BOX =
  'lat BETWEEN @south AND @north AND iif(@west <= @east, lon BETWEEN @west AND @east, lon >= @west OR lon <= @east)';
// A bare parameter as the limit would have SQLite compile the statement again for each call.
const FIRST = 'ORDER BY tokens.rowid LIMIT @limit + 0';

function checkFormat(db: Database, file: string): number {
  if (db.pragma('application_id') !== APPLICATION_ID) throw new Error('it is another kind of file');
  const version = db.pragma('user_version') as number;
  if (version <= FORMAT_VERSION) return version;
  const message =
    `The search index ${path.basename(file)} has format ${version}, and this release reads up to ${FORMAT_VERSION}. ` +
    'Upgrade Tilewright, or make the index again.';
  throw new TilewrightError('internal', 'search_index_too_new', message);
}

/** An open index, and all the SQL that reads it. Every call blocks its thread. */
export class IndexFile {
  /** A hash of the content. */
  readonly version: string;
  readonly entries: number;
  /** The codes of the countries that it has entries in. Format 1 does not say. */
  readonly countries: string[] = [];
  /** Whether any of its names is in another script than Latin. */
  readonly hasLooseWords: boolean;
  private readonly prepared: Statements;
  private readonly shapes = new LRUCache<number, Shape>({ maxSize: MAX_SHAPE_BYTES });

  static async open(file: string): Promise<IndexFile> {
    const sqlite = await import('#libs/core/sqlite');
    let db: Database | undefined;
    try {
      db = new sqlite.Database(file, { readonly: true });
      return new IndexFile(db, checkFormat(db, file));
    } catch (error) {
      db?.close();
      if (error instanceof TilewrightError) throw error;
      const message =
        `Cannot open ${path.basename(file)} as a search index: ${messageOf(error)}. ` +
        'Make one with "tilewright index" or "tilewright build --search-index".';
      throw new TilewrightError('internal', 'search_index_invalid', message, { cause: error });
    }
  }

  private constructor(
    private readonly db: Database,
    readonly format: number,
  ) {
    this.prepared = statementsOf(db);
    // One read transaction for life saves taking a lock and checking the file for each statement.
    db.exec('PRAGMA cache_size = -16000; BEGIN');
    const metadata = this.prepared('SELECT value FROM metadata WHERE key = ?').pluck();
    this.version = metadata.get('version') as string;
    this.entries = metadata.get('entries') as number;
    this.hasLooseWords = this.wordFrom(LOOSE)?.startsWith(LOOSE) ?? false;
    const mark = token.country('');
    for (let word = this.wordFrom(mark); word?.startsWith(mark); word = this.wordFrom(`${word}\x01`)) {
      this.countries.push(word.slice(mark.length).toUpperCase());
    }
  }

  /** The most popular entries whose tokens satisfy an FTS5 expression. */
  matching(expression: string, limit: number, bounds?: Bounds): EntryRow[] {
    if (!bounds) return this.rows(`${MATCHING} ${FIRST}`, { expression, limit });
    const [west, south, east, north] = bounds;
    return this.rows(`${MATCHING} AND ${IN_BOX} ${FIRST}`, { expression, limit, west, south, east, north });
  }

  count(expression: string, limit: number): number {
    const sql = 'SELECT count(*) FROM (SELECT 1 FROM tokens WHERE tokens MATCH ? LIMIT ? + 0)';
    return this.prepared(sql).pluck().get(expression, limit) as number;
  }

  hasMoreThan(count: number, expression: string): boolean {
    const sql = 'SELECT 1 FROM tokens WHERE tokens MATCH ? LIMIT 1 OFFSET ? + 0';
    return this.prepared(sql).get(expression, count) !== undefined;
  }

  /** Entries from evenly over all that match. */
  sample(expression: string, count: number): EntryRow[] {
    const sql = `SELECT json_group_array(rowid) FROM (SELECT rowid FROM tokens WHERE tokens MATCH ? LIMIT ${MAX_SAMPLED})`;
    const ids = JSON.parse(this.prepared(sql).pluck().get(expression) as string) as number[];
    return ids.filter((_, at) => at % Math.ceil(ids.length / count) === 0).map((id) => this.row(id));
  }

  row(id: number): EntryRow {
    return this.rows(`SELECT ${COLUMNS} FROM entries WHERE id = @id`, { id })[0]!;
  }

  satisfies(id: number, expression: string): boolean {
    return (
      this.prepared('SELECT 1 FROM tokens WHERE tokens MATCH ? AND rowid = CAST(? AS INTEGER)').get(expression, id) !==
      undefined
    );
  }

  /** The entries whose shape has a box that touches one that does not cross 180°. */
  shapeBoxes([west, south, east, north]: Bounds): [id: number, ...box: Bounds][] {
    const sql =
      'SELECT id, west, south, east, north FROM shape_boxes WHERE east >= ? AND north >= ? AND west <= ? AND south <= ?';
    return this.prepared(sql).raw().all(west, south, east, north) as [number, ...Bounds][];
  }

  shape(id: number): Shape | undefined {
    const known = this.shapes.get(id);
    const packed = known
      ? undefined
      : (this.prepared('SELECT shape FROM shapes WHERE id = ?').pluck().get(id) as Buffer | undefined);
    if (!packed) return known;
    const shape = unpackShape(packed);
    this.shapes.set(id, shape, { size: 100 + packed.length });
    return shape;
  }

  /** How many entries have a word. */
  usesOf(word: string): number {
    return (this.prepared('SELECT uses FROM words WHERE word = ?').pluck().get(word) as number | undefined) ?? 0;
  }

  isCommonPrefix(prefix: string): boolean {
    return this.prepared('SELECT 1 FROM common_prefixes WHERE prefix = ?').pluck().get(prefix) !== undefined;
  }

  /** The first word of the vocabulary that does not sort before `text`. */
  wordFrom(text: string): string | undefined {
    return this.prepared('SELECT word FROM words WHERE word >= ? LIMIT 1').pluck().get(text) as string | undefined;
  }

  areaNames(name: string): Record<string, string> | undefined {
    const names = this.prepared('SELECT names FROM area_names WHERE name = ?').pluck().get(name) as string | undefined;
    return names === undefined ? undefined : (JSON.parse(names) as Record<string, string>);
  }

  close(): void {
    this.db.close();
  }

  private rows(sql: string, parameters: object): EntryRow[] {
    return (this.prepared(sql).raw().all(parameters) as unknown[][]).map(rowOfValues);
  }
}
