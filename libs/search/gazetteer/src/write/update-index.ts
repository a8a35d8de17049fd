import fs from 'node:fs';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { Database, SqliteError } from '#libs/core/sqlite';
import { boundsOfPaths, type Bounds } from '#libs/geo/tile';
import type { OsmId } from '../place.js';
import { IndexFile } from '../query/index-file.js';
import { compact } from '../text/words.js';
import { Areas, englishNameOf } from './areas.js';
import { merge, mergeKeyOf } from './merge.js';
import { PartMaker } from './parts.js';
import { contentOf, hashOfKey, originOf, type NewRow } from './rows.js';
import { insertInOrder } from './slots.js';
import { osmKey, shapeOf, sourceOf, type Source } from './sources.js';
import { IndexSteps, type Places, type WriteOptions, type WrittenIndex } from './steps.js';

export interface IndexChanges {
  /** All the places of each object that is new or has changed, also by a move of its nodes or members. */
  places: Places;
  /** Objects that are gone, or make no place any more. */
  deleted?: Iterable<OsmId>;
}

/**
 * Applies changes of OSM objects to an index, all or none. It then has the entries, the order and the version of an
 * index that is written afresh. The file must not be open for queries.
 */
export async function updateIndex(
  file: string,
  changes: IndexChanges,
  options: WriteOptions = {},
): Promise<WrittenIndex> {
  let db: Database | undefined;
  try {
    // Opening it to write first rolls back an update that was cut short.
    if (fs.existsSync(file)) db = new Database(file, { timeoutMs: 1000 });
    db?.pragma('user_version');
    const index = await IndexFile.open(file);
    index.close();
    if (index.format === 1) {
      throw new TilewrightError(
        'invalid',
        'search_index_too_old',
        `${file} has format 1, which takes no updates. Make the index again.`,
      );
    }
    db!.exec('PRAGMA cache_size = -64000; BEGIN EXCLUSIVE');
    return await new IndexUpdater(db!, options).apply(changes);
  } catch (error) {
    if (!(error instanceof SqliteError)) throw error;
    const remedy =
      error.code === 'SQLITE_BUSY'
        ? 'A server has it open: update a copy, and rename that into place.'
        : 'Check the file and the free space.';
    const message = `Cannot update the search index ${file}: ${messageOf(error)}. ${remedy}`;
    throw new TilewrightError('invalid', 'search_index_unwritable', message, { cause: error });
  } finally {
    db?.close();
  }
}

/** What other places take from an area. */
interface AreaView {
  facts: string;
  reach?: Bounds;
  rings: number[][];
}

/** The box of the edges that only one of two outlines has. Outside it, both hold the same points. */
function differenceOf(...outlines: number[][][]): Bounds[] {
  const edges = new Map<string, number[]>();
  for (const ring of outlines.flat()) {
    for (let at = 0; at + 3 < ring.length; at += 2) {
      const edge = ring.slice(at, at + 4);
      if (!edges.delete(edge.join())) edges.set(edge.join(), edge);
    }
  }
  return edges.size > 0 ? [boundsOfPaths([...edges.values()])] : [];
}

function originOfPart(part: Source): number | null {
  const mergeKey = mergeKeyOf(part);
  return originOf(part, mergeKey === undefined ? undefined : hashOfKey(mergeKey));
}

class IndexUpdater extends IndexSteps {
  async apply({ places, deleted = [] }: IndexChanges): Promise<WrittenIndex> {
    this.db.exec(`
      CREATE TEMP TABLE given (osm INTEGER, place TEXT);
      CREATE TEMP TABLE touched (osm INTEGER PRIMARY KEY);
      CREATE TEMP TABLE token_changes (command TEXT, id INTEGER, list TEXT);
      CREATE INDEX token_changes_by_id ON token_changes (id);
      CREATE TEMP TABLE stale (origin INTEGER PRIMARY KEY)`);
    const changed = new Set([...deleted].map(osmKey));
    const areaNames = new Set<string>();
    const noteArea = (source: Source) => Areas.accepts(source) && areaNames.add(compact(source.name!));
    for await (const place of places) {
      if (!place.osm)
        throw new TilewrightError('invalid', 'search_update_invalid', 'A place of an update has no OSM id.');
      const source = sourceOf(place);
      changed.add(osmKey(place.osm));
      noteArea(source);
      this.wantRankOf(source);
      this.sql('INSERT INTO given VALUES (?, ?)').run(osmKey(place.osm), JSON.stringify(source));
    }
    for (const key of changed) this.sources.of(key).forEach(noteArea);
    await this.readRanks();

    const before = this.viewsOf(areaNames);
    for (const name of areaNames)
      for (const { place } of this.areas.named(name)) this.sql('DELETE FROM area_names WHERE name = ?').run(place.name);
    this.touchWithLinked(changed);
    for (const key of changed) this.sources.remove(key);
    this.areas = new Areas(this.sql, this.sources);
    await this.forEachRow<[string]>('SELECT place FROM given', ([place]) => this.keep(JSON.parse(place) as Source));
    this.touchWithLinked(changed);
    this.touchAround(before, this.viewsOf(areaNames));
    for (const name of areaNames) this.areas.writeNames(name);

    await this.remakeEntries();
    await this.writeTokens();
    this.entries.vocabulary.flush();
    this.entries.writeMetadata();
    this.db.exec('COMMIT');
    return { entries: this.entries.count };
  }

  private touch(keys: Iterable<number>): void {
    for (const key of keys) this.sql('INSERT OR IGNORE INTO touched VALUES (?)').run(key);
  }

  private touchWithLinked(keys: Set<number>): void {
    const all = new Set(keys);
    for (const key of all) for (const other of this.sources.linkedTo(key)) all.add(other);
    this.touch(all);
  }

  private viewsOf(names: Set<string>): Map<number, AreaView> {
    const views = new Map<number, AreaView>();
    for (const area of [...names].flatMap((name) => this.areas.named(name))) {
      const { id, place, level, partner, reach } = area;
      const own = level
        ? [level, place.adminLevel, place.address?.countrycode]
        : [place.category, place.lon, place.lat, partner?.level];
      const rings = level ? shapeOf(this.sources.get(id)).paths : [];
      if (place.osm)
        views.set(osmKey(place.osm), { facts: JSON.stringify([place.name, englishNameOf(area), own]), reach, rings });
    }
    return views;
  }

  /** A border that moved touches only what lies by the stretch that did. */
  private touchAround(before: Map<number, AreaView>, after: Map<number, AreaView>): void {
    const keys = new Set([...before.keys(), ...after.keys()]);
    this.touch(keys);
    for (const key of keys) {
      const [was, is] = [before.get(key), after.get(key)];
      const boxes = was && is && was.facts === is.facts ? differenceOf(was.rings, is.rings) : [was?.reach, is?.reach];
      for (const box of boxes) if (box) this.touch(this.sources.keysAround(box));
    }
    // A group has no cell of its own: it lies where its first member does.
    this.db.exec(`
      WITH RECURSIVE above (osm) AS (SELECT osm FROM touched UNION SELECT owner FROM above JOIN links ON member = osm)
      INSERT OR IGNORE INTO touched SELECT osm FROM above`);
  }

  private async remakeEntries(): Promise<void> {
    const maker = new PartMaker(this.sql, this.sources, this.areas);
    const partsOf = (key: number) => this.sources.of(key).flatMap((source) => maker.partsOf(source));
    const markStale = 'INSERT OR IGNORE INTO stale SELECT origin FROM touched CROSS JOIN parts USING (osm)';
    this.db.exec(`${markStale}; DELETE FROM parts WHERE osm IN touched`);
    await this.forEachRow<[number]>('SELECT osm FROM touched', ([osm]) => {
      for (const part of partsOf(osm)) this.sql('INSERT INTO parts VALUES (?, ?)').run(osm, originOfPart(part));
    });
    this.db.exec(markStale);

    await this.forEachRow<[number]>('SELECT origin FROM stale', ([origin]) => {
      const places: Source[] = [];
      const groups = new Map<string, Source[]>();
      const keys = this.sql('SELECT DISTINCT osm FROM parts WHERE origin = ?').pluck().all(origin) as number[];
      for (const part of keys.flatMap(partsOf)) {
        const mergeKey = mergeKeyOf(part);
        if (originOfPart(part) !== origin) continue;
        if (mergeKey === undefined) places.push(part);
        else groups.set(mergeKey, [...(groups.get(mergeKey) ?? []), part]);
      }
      this.replace(
        origin,
        [...places, ...[...groups.values()].flatMap(merge)].map((place) => this.rows.rowOf(place, origin)),
      );
    });
  }

  /** FTS5 writes out a segment whenever ids go backwards or an R*Tree is written, so it gets all at once and in order. */
  private async writeTokens(): Promise<void> {
    const insert = this.sql('INSERT INTO tokens (tokens, rowid, list) VALUES (?, ?, ?)');
    await this.forEachRow('SELECT * FROM token_changes ORDER BY id, command IS NULL', (row) => insert.run(...row));
  }

  /** Entries that come out as they were are left alone. */
  private replace(origin: number, rows: NewRow[]): void {
    const { entries } = this;
    for (const id of this.sql('SELECT id FROM entries WHERE origin = ?').pluck().all(origin) as number[]) {
      const old = entries.get(id);
      const same = rows.findIndex((row) => contentOf(row) === contentOf(old));
      if (same >= 0) {
        rows.splice(same, 1);
        continue;
      }
      entries.delete(id, old);
      entries.tally(old, -1);
    }
    for (const row of rows) {
      insertInOrder(this.sql, entries, row);
      entries.tally(row, 1);
    }
  }
}
