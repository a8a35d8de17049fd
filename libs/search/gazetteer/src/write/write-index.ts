import fs from 'node:fs';

import { Database, SqliteError } from '#libs/core/sqlite';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { replaceFile } from '#libs/core/files';
import * as format from '../format.js';
import { boxOf } from '../globe.js';
import type { Place } from '../place.js';
import { boundsOfPacked } from '../shape.js';
import { Areas } from './areas.js';
import { merge, mergeKeyOf } from './merge.js';
import { PartMaker } from './parts.js';
import type { PreparedPlace } from './prepare.js';
import { hashOfKey, originOf, rounded, type NewRow } from './rows.js';
import { osmKey, parseSource, sourceOf, type Source } from './sources.js';
import { IndexSteps, type WriteOptions, type WrittenIndex } from './steps.js';

/**
 * Segments are merged once, at the end, and FTS5's hash table slows down when they are larger. A query skips through a long list by pages and reads within
 * one, so small pages make a rare word beside a common one fast.
 */
const FTS_SETTINGS = "('hashsize', 4000000), ('automerge', 0), ('crisismerge', 200), ('pgsz', 480)";
/** Updates add small segments, which are merged as they come. */
const FTS_SETTINGS_FOR_UPDATES = "('automerge', 4), ('crisismerge', 16)";

/** What an entry takes to its place in the order. `traits` are tokens, and the box is its shape's. */
const CARRIED = `origin, shape, traits, west, east, south, north, ${format.ENTRY_COLUMNS}`;

/**
 * Places wait on disk between the steps, so memory does not grow with their number. Tables are written and read from
 * end to end, and sorted between, so the time for a place does not grow either.
 *
 * A house has the hash of its merge key in `house`, and in `exact_box` its box if rounding changed that.
 */
const SCRATCH_SCHEMA = `
  CREATE TABLE scratch.received (place TEXT);
  CREATE TABLE scratch.segments (merge_key TEXT, place TEXT);
  CREATE TABLE scratch.ranked (house, exact_box, ${CARRIED});
  CREATE TABLE scratch.ordered (${CARRIED});
`;
const INSERT_RANKED = `INSERT INTO ranked VALUES (?, ?, ${CARRIED.replace(/\w+/g, '?')})`;
const ROWS_PER_COPY = 10_000;
const NO_BOX = [null, null, null, null] as const;

type Places = Iterable<Place | PreparedPlace> | AsyncIterable<Place | PreparedPlace>;

/** Writes an index. `file` is replaced only by a complete one, and the same places always give the same version. */
export async function writeIndex(file: string, places: Places, options: WriteOptions = {}): Promise<WrittenIndex> {
  let written!: WrittenIndex;
  const fill = async (draft: string) => {
    const scratch = `${draft}-scratch`;
    const db = new Database(draft);
    try {
      db.prepare('ATTACH ? AS scratch').run(scratch);
      begin(db, options);
      written = await new IndexWriter(db, options).write(places);
    } finally {
      db.close();
      fs.rmSync(scratch, { force: true });
    }
  };
  try {
    await replaceFile(file, fill);
    return written;
  } catch (error) {
    if (!(error instanceof SqliteError || (error instanceof Error && 'syscall' in error))) throw error;
    const message = `Cannot write the search index ${file}: ${messageOf(error)}. Check its folder and the free space.`;
    throw new TilewrightError('invalid', 'search_index_unwritable', message, { cause: error });
  }
}

function begin(db: Database, { sortFolder }: WriteOptions): void {
  if (sortFolder !== undefined) db.exec(`PRAGMA temp_store_directory = '${sortFolder.replaceAll("'", "''")}'`);
  db.exec('PRAGMA scratch.page_size = 32768');
  // A journal is of no use to a file that is thrown away when anything fails.
  for (const name of ['main', 'scratch'])
    db.exec(`PRAGMA ${name}.journal_mode = OFF; PRAGMA ${name}.synchronous = OFF`);
  db.exec('PRAGMA cache_size = -64000');
  db.exec(`PRAGMA application_id = ${format.APPLICATION_ID}; PRAGMA user_version = ${format.FORMAT_VERSION}`);
  db.exec(`BEGIN; ${format.SCHEMA} ${SCRATCH_SCHEMA}`);
}

class IndexWriter extends IndexSteps {
  async write(places: Places): Promise<WrittenIndex> {
    await this.receive(places);
    await this.makeParts();
    await this.mergeSegments();
    await this.mergeHouses();
    await this.writeEntries();
    await this.writeTokens();
    await this.forEachRow<[string]>('SELECT DISTINCT name FROM areas', ([name]) => this.areas.writeNames(name));
    this.entries.writeMetadata();
    this.db.exec(`${format.ORIGIN_INDEXES} COMMIT`);
    return { entries: this.entries.count };
  }

  /** Nothing can be given a town or a rank until all the areas and Wikidata ids are known. */
  private async receive(places: Places): Promise<void> {
    for await (const place of places) {
      if (Array.isArray(place)) this.sources.insert(...place);
      else this.receiveOne(sourceOf(place));
      if (this.isTimeToPause()) await this.pause();
    }
    this.db.exec(format.SOURCE_INDEXES);
    await this.readRanks();
  }

  private receiveOne(source: Source): void {
    this.wantRankOf(source);
    // No update can name a place that is not from OSM, so it need not be kept.
    if (source.osm || Areas.accepts(source)) this.keep(source);
    else this.sql('INSERT INTO received VALUES (?)').run(JSON.stringify(source));
  }

  /** Sources come cell by cell, so that few areas are in use at a time. The + sorts them, where the index would seek each. */
  private async makeParts(): Promise<void> {
    const maker = new PartMaker(this.sql, this.sources, this.areas);
    const insertPart = this.sql('INSERT INTO parts VALUES (?, ?)');
    for (const all of ['SELECT place FROM sources ORDER BY +cell, id', 'SELECT place FROM received']) {
      await this.forEachRow<[string]>(all, ([place]) => {
        for (const part of maker.partsOf(parseSource(place))) {
          const mergeKey = mergeKeyOf(part);
          const keyHash = mergeKey === undefined ? undefined : hashOfKey(mergeKey);
          const origin = originOf(part, keyHash);
          if (part.osm) insertPart.run(osmKey(part.osm), origin);
          if (part.isSegment) this.sql('INSERT INTO segments VALUES (?, ?)').run(mergeKey, JSON.stringify(part));
          else this.addEntry(part, origin, keyHash);
        }
      });
    }
  }

  private async mergeSegments(): Promise<void> {
    const groups = 'SELECT merge_key, group_concat(place ORDER BY rowid) FROM segments GROUP BY merge_key';
    await this.forEachRow<[string, string]>(groups, ([mergeKey, places]) => {
      for (const place of merge(JSON.parse(`[${places}]`) as Source[]))
        this.addEntry(place, originOf(place, hashOfKey(mergeKey)));
    });
    this.db.exec('DROP TABLE segments');
  }

  /** Most addresses are there once, and merging only chooses among the rest. So each is an entry until it loses. */
  private async mergeHouses(): Promise<void> {
    this.db.exec(`
      CREATE TABLE scratch.twins AS SELECT json_group_array(rowid) AS ids FROM ranked WHERE house IS NOT NULL
      GROUP BY house HAVING count(*) > 1 ORDER BY min(rowid)`);
    const select = this.sql('SELECT * FROM ranked WHERE rowid = ?');
    await this.forEachRow<[string]>('SELECT ids FROM twins', ([ids]) => {
      const byKey = new Map<string | undefined, (Source & { id: number; row: NewRow })[]>();
      for (const id of (JSON.parse(ids) as number[]).sort((a, b) => a - b)) {
        const row = select.get(id) as NewRow & { exact_box: string | null };
        const house = Object.assign(format.entryOfRow(row), { id, row, shape: row.shape?.toString('base64') });
        if (row.exact_box) house.bounds = JSON.parse(row.exact_box) as Place['bounds'];
        const mergeKey = mergeKeyOf(house);
        if (!byKey.get(mergeKey)?.push(house)) byKey.set(mergeKey, [house]);
      }
      for (const houses of byKey.values()) {
        const chosen = new Set(merge(houses));
        for (const { id, row } of houses.filter((house) => !chosen.has(house))) {
          this.sql('DELETE FROM ranked WHERE rowid = ?').run(id);
          this.entries.tally(row, -1);
        }
      }
    });
  }

  private addEntry(place: Source, origin: number | null, house?: number): void {
    const row = this.rows.rowOf(place, origin);
    const box = boxOf(place);
    const exactBox = house !== undefined && box.some((side) => side !== rounded(side)) ? JSON.stringify(box) : null;
    const [west, south, east, north] = row.shape ? boundsOfPacked(row.shape) : NO_BOX;
    const traits = this.entries.tokens.traitsOf(place);
    const values = format.valuesOf(row);
    this.sql(INSERT_RANKED).run(
      house ?? null,
      exactBox,
      origin,
      row.shape,
      traits,
      west,
      east,
      south,
      north,
      ...values,
    );
    this.entries.tally(row, 1);
  }

  /** The rows stay within SQLite, which moves them several times faster than it hands them over. */
  private async writeEntries(): Promise<void> {
    const order = format.ENTRY_ORDER.replace('-rank', 'rank DESC');
    this.db.exec(`INSERT INTO ordered SELECT ${CARRIED} FROM ranked ORDER BY ${order}`);
    const id = `rowid * ${format.ID_STEP}`;
    const inTurn = 'FROM ordered WHERE rowid > ? AND rowid <= ?';
    const copies = [
      `INSERT INTO entries SELECT ${id}, ${format.ENTRY_COLUMNS}, origin ${inTurn}`,
      `INSERT INTO shapes SELECT ${id}, shape ${inTurn} AND shape IS NOT NULL`,
      `INSERT INTO shape_boxes SELECT ${id}, west, east, south, north ${inTurn} AND west <= east`,
    ];
    for (let done = 0; done < this.entries.count; done += ROWS_PER_COPY) {
      for (const copy of copies) this.sql(copy).run(done, done + ROWS_PER_COPY);
      await this.pause();
    }
  }

  /** Apart from the entries, as a write to an R*Tree makes FTS5 write out what it has gathered. */
  private async writeTokens(): Promise<void> {
    const { tokens, vocabulary } = this.entries;
    tokens.commonPrefixes = vocabulary.finish();
    this.db.exec(`INSERT INTO tokens (tokens, rank) VALUES ${FTS_SETTINGS}`);
    const insert = this.sql('INSERT INTO tokens (rowid, list) VALUES (?, ?)');
    await this.forEachRow<[number, number, number, string, string, string]>(
      'SELECT rowid, lon, lat, spellings, context, traits FROM ordered',
      ([position, lon, lat, spellings, context, traits]) =>
        insert.run(position * format.ID_STEP, tokens.listOf({ lon, lat, spellings, context }, traits)),
    );
    this.db.exec("INSERT INTO tokens (tokens) VALUES ('optimize')");
    this.db.exec(`INSERT INTO tokens (tokens, rank) VALUES ${FTS_SETTINGS_FOR_UPDATES}`);
  }
}
