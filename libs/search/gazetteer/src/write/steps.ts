// What writing an index and updating one share.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Database } from '#libs/core/sqlite';
import type { Place } from '../place.js';
import { statementsOf, type Statements } from '../statements.js';
import { Areas } from './areas.js';
import { Entries } from './entries.js';
import { readQRanks } from './qrank.js';
import { RowMaker } from './rows.js';
import { Sources, type Source } from './sources.js';

export interface WriteOptions {
  /** A CSV of Wikidata ids and their popularity. */
  qrankFile?: string;
  /** For a new index's sorts, in place of the system's temporary folder. It holds for the whole process while the folder is there. */
  sortFolder?: string;
  signal?: AbortSignal;
}

export interface WrittenIndex {
  entries: number;
}

export type Places = Iterable<Place> | AsyncIterable<Place>;

const ROWS_PER_TURN = 1000;
/** One bit for each Wikidata id spares the table most of a QRank file's rows. */
const WIKIDATA_BITS = 2 ** 27;

export abstract class IndexSteps {
  protected readonly sql: Statements;
  protected readonly sources: Sources;
  protected readonly entries: Entries;
  protected readonly rows = new RowMaker();
  protected areas: Areas;
  private wantedRanks?: Uint8Array;
  private steps = 0;

  constructor(
    protected readonly db: Database,
    protected readonly options: WriteOptions,
  ) {
    this.sql = statementsOf(db);
    this.sources = new Sources(this.sql);
    this.entries = new Entries(db, this.sql);
    this.areas = new Areas(this.sql, this.sources);
  }

  protected keep(source: Source): void {
    const id = this.sources.add(source);
    if (Areas.accepts(source)) this.areas.add(id, source);
  }

  protected wantRankOf({ wikidata }: Source): void {
    if (!wikidata || !this.options.qrankFile) return;
    const bit = bitOf(wikidata);
    (this.wantedRanks ??= new Uint8Array(WIKIDATA_BITS / 8))[bit >> 3]! |= 1 << (bit & 7);
    this.sql('INSERT OR IGNORE INTO qranks VALUES (?, NULL)').run(wikidata);
  }

  /** A rank that the index has stays, as other entries may have been made with it. */
  protected async readRanks(): Promise<void> {
    const { qrankFile, signal } = this.options;
    const update = this.sql('UPDATE qranks SET qrank = ? WHERE wikidata = ? AND qrank IS NULL');
    const keep = (wikidata: string, qrank: number) => {
      const bit = bitOf(wikidata);
      if ((this.wantedRanks?.[bit >> 3] ?? 0) & (1 << (bit & 7))) update.run(qrank, wikidata);
    };
    if (qrankFile) await readQRanks(qrankFile, keep, signal);
  }

  /** A row is an array. `visit` may write, but not to the tables that are being read. */
  protected async forEachRow<Row extends unknown[]>(sql: string, visit: (row: Row) => void): Promise<void> {
    for (const row of this.db.prepare<[], Row>(sql).raw().iterate()) {
      visit(row);
      if (this.isTimeToPause()) await this.pause();
    }
  }

  protected isTimeToPause(): boolean {
    return ++this.steps % ROWS_PER_TURN === 0;
  }

  protected async pause(): Promise<void> {
    await nextTurn();
    this.options.signal?.throwIfAborted();
  }
}

const bitOf = (wikidata: string) => (Number(wikidata.slice(1)) || 0) & (WIKIDATA_BITS - 1);
