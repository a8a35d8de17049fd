// The search entries of objects that have changed. Any copy of the base's index can be brought up to date from them.
import { MEMBER_TYPES } from '#libs/osm/reader';
import type { OsmType } from '#libs/osm/profile';
import { readQRanks, type IndexChanges, type Place } from '#libs/search/gazetteer';
import { idOf } from '../read/places.js';
import type { ChangesFile } from './changes-file.js';
import { typeNumberOf } from './object-view.js';

export class PlaceChanges {
  private readonly unranked = new Set<string>();

  constructor(
    private readonly changes: ChangesFile,
    private readonly revision: number,
  ) {}

  note(type: OsmType, id: number, before: Place[], after: Place[]): void {
    const json = JSON.stringify(after);
    if (json === JSON.stringify(before)) return;
    this.changes.sql('REPLACE INTO places VALUES (?, ?, ?, ?)').run(typeNumberOf(type), id, this.revision, json);
    for (const { wikidata } of after)
      if (wikidata && !before.some((place) => place.wikidata === wikidata)) this.unranked.add(wikidata);
  }

  /** The list is long, so it is read only when an object has got a new Wikidata id. */
  async rank(qrankFile: string): Promise<void> {
    const { changes, unranked } = this;
    if (unranked.size === 0) return;
    await readQRanks(qrankFile, (wikidata, qrank) => {
      if (unranked.delete(wikidata)) changes.sql('REPLACE INTO qranks VALUES (?, ?)').run(wikidata, qrank);
    });
  }
}

/** They are read as they are used, while the file is open. */
export function indexChangesSince(changes: ChangesFile, revision: number): IndexChanges & { places: Iterable<Place> } {
  const rankOf = (wikidata: string) =>
    changes.sql<number>('SELECT qrank FROM qranks WHERE wikidata = ?').pluck().get(wikidata);
  function* places() {
    for (const row of changes.rows<{ places: string }>('SELECT places FROM places WHERE revision > ?', revision)) {
      for (const place of JSON.parse(row.places) as Place[]) {
        const qrank = place.qrank ?? (place.wikidata ? rankOf(place.wikidata) : undefined);
        yield qrank === undefined ? place : { ...place, qrank };
      }
    }
  }
  function* deleted() {
    for (const { type, id } of changes.rows<{ type: number; id: number }>(
      "SELECT type, id FROM places WHERE revision > ? AND places = '[]'",
      revision,
    ))
      yield idOf({ type: MEMBER_TYPES[type]!, id });
  }
  return { places: places(), deleted: deleted() };
}
