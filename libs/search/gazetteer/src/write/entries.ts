// The rows of entries, and all that is kept in step with them: their tokens, shapes and words, and the index's version.
import { hash } from 'node:crypto';
import type { Database } from '#libs/core/sqlite';
import * as format from '../format.js';
import { boundsOfPacked } from '../shape.js';
import type { Statements } from '../statements.js';
import { contentOf, type NewRow } from './rows.js';
import { Tokens } from './tokens.js';
import { Vocabulary } from './vocabulary.js';

const INSERT_ENTRY = `INSERT INTO entries VALUES (?, ${format.ENTRY_PARAMETERS}, ?)`;

export class Entries {
  readonly vocabulary: Vocabulary;
  /** Its common prefixes stay as a fresh index found them. That changes no result, only how fast it is found. */
  readonly tokens: Tokens;
  count: number;
  /** The sum of the entries' hashes, which is the same in whatever order they came and went. */
  private digest: bigint;

  constructor(
    db: Database,
    private readonly sql: Statements,
  ) {
    const metadata = sql('SELECT value FROM metadata WHERE key = ?').pluck();
    this.count = Number(metadata.get('entries') ?? 0);
    this.digest = BigInt(`0x${(metadata.get('version') as string | undefined) ?? 0}`);
    this.tokens = new Tokens(new Set(sql('SELECT prefix FROM common_prefixes').pluck().all() as string[]));
    this.vocabulary = new Vocabulary(db);
  }

  /** Counts a row in or out of the vocabulary, the version and the number of entries. */
  tally(row: NewRow, change: 1 | -1): void {
    const digest = BigInt(`0x${hash('md5', contentOf(row)).slice(0, 16)}`);
    this.digest += change > 0 ? digest : -digest;
    this.count += change;
    const country = /"countrycode":"(\w+)"/.exec(row.details)?.[1];
    const { vocabulary, tokens } = this;
    vocabulary.count(tokens.wordsOfNames(row.spellings), change);
    vocabulary.count(tokens.wordsOfContext(row.context), change);
    if (country) vocabulary.count(tokens.wordsOfCountry(country), change);
  }

  /** For an update. Its tokens wait in `token_changes`. */
  insert(id: number, row: NewRow): void {
    this.sql(INSERT_ENTRY).run(id, ...format.valuesOf(row), row.origin);
    this.changeTokens(null, id, row);
    if (!row.shape) return;
    this.sql('INSERT INTO shapes VALUES (?, ?)').run(id, row.shape);
    const [west, south, east, north] = boundsOfPacked(row.shape);
    if (west <= east) this.sql('INSERT INTO shape_boxes VALUES (?, ?, ?, ?, ?)').run(id, west, east, south, north);
  }

  get(id: number): NewRow {
    return this.sql('SELECT * FROM entries LEFT JOIN shapes USING (id) WHERE id = ?').get(id) as NewRow;
  }

  delete(id: number, row: NewRow): void {
    this.changeTokens('delete', id, row);
    for (const table of ['entries', 'shapes', 'shape_boxes']) this.sql(`DELETE FROM ${table} WHERE id = ?`).run(id);
  }

  writeMetadata(): void {
    const insert = this.sql('INSERT OR REPLACE INTO metadata VALUES (?, ?)');
    insert.run('version', BigInt.asUintN(64, this.digest).toString(16).padStart(16, '0'));
    insert.run('entries', this.count);
  }

  /** An entry that came and went in one update never reaches FTS5. */
  private changeTokens(command: 'delete' | null, id: number, row: NewRow): void {
    if (command && this.sql('DELETE FROM token_changes WHERE id = ? AND command IS NULL').run(id).changes > 0) return;
    const list = this.tokens.listOf(row, this.tokens.traitsOf(format.entryOfRow(row)));
    this.sql('INSERT INTO token_changes VALUES (?, ?, ?)').run(command, id, list);
  }
}
