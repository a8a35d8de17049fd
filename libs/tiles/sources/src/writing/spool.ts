import { hash } from 'node:crypto';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Database } from '#libs/core/sqlite';
import type { UtfGrid } from '../source.js';
import { Appender } from './appender.js';

/** Tiles come out in the order of these two whole numbers. */
export type SortKey = [major: number, minor: number];

export interface PlacedTile {
  key: SortKey;
  /** What `place` returned for its content. */
  position: number;
  length: number;
}

type Row = [major: number, minor: number, offset: number, length: number, isRepeated: number];

const PAGE_ROWS = 4096;
/** SQLite writes a page a call, and in its usual 4 KB most tiles leave much unused or spill over. */
const PAGE_BYTES = 16_384;
const MAX_REMEMBERED = 10_000;

/** 22 characters of base64 are 132 bits. */
const DIGEST_CHARS = 22;

const SCHEMA = `
  CREATE TABLE tiles (major INTEGER, minor INTEGER, offset INTEGER, length INTEGER, PRIMARY KEY (major, minor)) WITHOUT ROWID;
  CREATE TABLE contents (digest TEXT PRIMARY KEY, offset INTEGER) WITHOUT ROWID;
  CREATE TABLE repeats (offset INTEGER PRIMARY KEY, position INTEGER);
  CREATE TABLE grids (major INTEGER, minor INTEGER, json TEXT, PRIMARY KEY (major, minor));
  CREATE TABLE checkpoint (contents_bytes INTEGER, note TEXT);
  INSERT INTO checkpoint VALUES (0, NULL);`;

/** A database that stayed open would keep its lock, and the next attempt out. */
function closingOnFailure<T>(database: Database, work: () => T): T {
  try {
    return work();
  } catch (error) {
    database.close();
    throw error;
  }
}

/** A database that is thrown away if anything fails, so it needs no journal. It is left in a transaction. */
export function createScratchDatabase(file: string, schema: string, pageBytes = PAGE_BYTES): Database {
  const database = new Database(file);
  const settings = `PRAGMA page_size = ${pageBytes}; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = -16000`;
  return closingOnFailure(database, () => database.exec(`${settings}; BEGIN; ${schema}`));
}

/** The same, but one that goes back to its last commit if anything fails. */
function openLastingDatabase(file: string, schema: string): Database {
  const database = new Database(file);
  return closingOnFailure(database, () => {
    database.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = -16000; PRAGMA synchronous = NORMAL; BEGIN');
    if (!database.prepare('SELECT 1 FROM sqlite_master').get()) database.exec(schema);
    return database;
  });
}

const digestOf = (data: Uint8Array) => hash('sha256', data, 'base64').slice(0, DIGEST_CHARS);

function remember<Key>(recent: Map<Key, number>, key: Key, value: number): number {
  if (recent.size >= MAX_REMEMBERED) recent.clear();
  recent.set(key, value);
  return value;
}

/**
 * Takes tiles in any order and gives them back sorted, each distinct content once. Contents go to one file and are known
 * by their offset in it; the index is in SQLite. So memory does not grow with the number of tiles.
 *
 * After any failure it must only be closed. SQLite may have rolled its transaction back, and would then commit each
 * further row at once, with an offset that the next run gives to another content.
 */
export class Spool {
  /** What was given to the last `checkpoint` of an earlier spool in this folder. */
  readonly note: unknown;
  private readonly contents: Appender;
  private readonly index: Database;
  private readonly statements: ReturnType<typeof prepareStatements>;
  // Most repeats are of a few contents, such as open sea. These spare them the index, and the last one its digest.
  private readonly offsetByDigest = new Map<string, number>();
  private readonly positionByOffset = new Map<number, number>();
  private lastRepeat?: { data: Buffer; offset: number };

  constructor(folder: string, isLasting: boolean) {
    this.index = (isLasting ? openLastingDatabase : createScratchDatabase)(path.join(folder, 'index'), SCHEMA);
    this.statements = closingOnFailure(this.index, () => prepareStatements(this.index));
    const [contentsBytes, note] = closingOnFailure(this.index, () => this.statements.getCheckpoint.get()!);
    this.contents = closingOnFailure(this.index, () => new Appender(path.join(folder, 'contents'), contentsBytes));
    this.note = note && JSON.parse(note);
  }

  /** Of all the distinct contents. */
  get contentBytes(): number {
    return this.contents.size;
  }

  /** Whether each content has the bytes that its digest says, and no tile lies past them. It reads all of them. */
  async isIntact(): Promise<boolean> {
    const { size } = this.contents;
    if (this.index.pragma('quick_check(1)') !== 'ok') return false;
    if (this.index.prepare('SELECT 1 FROM tiles WHERE offset + length > ?').get(size)) return false;
    const contents = this.index.prepare<[number], [digest: string, start: number, end: number]>(
      'SELECT digest, offset, lead(offset, 1, ?) OVER (ORDER BY offset) FROM contents',
    );
    let count = 0;
    for (const [digest, start, end] of contents.raw().iterate(size)) {
      if (end <= start || end > size || digestOf(this.contents.read(start, end - start)) !== digest) return false;
      if (++count % PAGE_ROWS === 0) await nextTurn();
    }
    return true;
  }

  /** A lasting spool that is opened again has all that was added before this. */
  checkpoint(note: unknown): void {
    this.contents.sync();
    this.statements.setCheckpoint.run(this.contents.size, JSON.stringify(note));
    this.index.exec('COMMIT; BEGIN');
  }

  has(key: SortKey): boolean {
    return this.statements.hasTile.get(...key) !== undefined;
  }

  addGrid([major, minor]: SortKey, grid: UtfGrid): void {
    this.statements.addGrid.run(major, minor, JSON.stringify(grid));
  }

  *grids(): Iterable<{ key: SortKey; grid: UtfGrid }> {
    for (const [major, minor, json] of this.statements.allGrids.iterate()) {
      yield { key: [major, minor], grid: JSON.parse(json) as UtfGrid };
    }
  }

  add([major, minor]: SortKey, data: Uint8Array): void {
    this.statements.addTile.run(major, minor, this.store(data), data.length);
  }

  countTiles(): number {
    return this.index.prepare<[], number>('SELECT count(*) FROM tiles').pluck().get()!;
  }

  /** Calls `place` at the first use of each content, which it must not keep, and `visit` for every tile. */
  async drain(place: (data: Uint8Array) => number, visit: (tile: PlacedTile) => void): Promise<void> {
    let after: SortKey = [-1, -1];
    for (let rows; (rows = this.statements.tilesAfter.all(...after)).length > 0; await nextTurn()) {
      for (const [major, minor, offset, length, isRepeated] of rows) {
        const placeNow = () => place(this.contents.read(offset, length));
        after = [major, minor];
        visit({ key: after, length, position: isRepeated ? this.placeOnce(offset, placeNow) : placeNow() });
      }
    }
  }

  close(): void {
    this.contents.close();
    this.index.close();
  }

  private store(data: Uint8Array): number {
    if (this.lastRepeat?.data.equals(data)) return this.lastRepeat.offset;
    const digest = digestOf(data);
    const recent = this.offsetByDigest.get(digest);
    if (recent !== undefined) {
      this.lastRepeat = { data: Buffer.from(data), offset: recent };
      return recent;
    }
    const { addContent, offsetOf, addRepeat } = this.statements;
    if (addContent.run(digest, this.contents.size).changes > 0) return this.contents.append(data);
    const offset = offsetOf.get(digest)!;
    addRepeat.run(offset);
    return remember(this.offsetByDigest, digest, offset);
  }

  private placeOnce(offset: number, placeNow: () => number): number {
    const recent = this.positionByOffset.get(offset);
    if (recent !== undefined) return recent;
    let position = this.statements.positionOf.get(offset);
    if (position == null) {
      position = placeNow();
      this.statements.setPosition.run(position, offset);
    }
    return remember(this.positionByOffset, offset, position);
  }
}

function prepareStatements(index: Database) {
  const tilesAfter = `SELECT major, minor, offset, length, offset IN (SELECT offset FROM repeats) FROM tiles
    WHERE (major, minor) > (?, ?) ORDER BY major, minor LIMIT ${PAGE_ROWS}`;
  return {
    addTile: index.prepare('INSERT OR REPLACE INTO tiles VALUES (?, ?, ?, ?)'),
    hasTile: index.prepare<SortKey>('SELECT 1 FROM tiles WHERE major = ? AND minor = ?'),
    addGrid: index.prepare('INSERT OR REPLACE INTO grids VALUES (?, ?, ?)'),
    allGrids: index.prepare<[], [...SortKey, json: string]>('SELECT * FROM grids ORDER BY major, minor').raw(),
    getCheckpoint: index.prepare<[], [bytes: number, note: string | null]>('SELECT * FROM checkpoint').raw(),
    setCheckpoint: index.prepare('UPDATE checkpoint SET contents_bytes = ?, note = ?'),
    addContent: index.prepare('INSERT OR IGNORE INTO contents VALUES (?, ?)'),
    offsetOf: index.prepare<[string], number>('SELECT offset FROM contents WHERE digest = ?').pluck(),
    addRepeat: index.prepare('INSERT OR IGNORE INTO repeats VALUES (?, NULL)'),
    positionOf: index.prepare<[number], number | null>('SELECT position FROM repeats WHERE offset = ?').pluck(),
    setPosition: index.prepare('UPDATE repeats SET position = ? WHERE offset = ?'),
    tilesAfter: index.prepare<SortKey, Row>(tilesAfter).raw(),
  };
}
