import type { Place } from '../place.js';
import { Areas } from './areas.js';
import { cellOf, membersOf, osmKey, sourceOf } from './sources.js';

/** A row of `sources`. It survives JSON, and holds only for the release that made it. */
export type PreparedPlace = [osm: number, cell: number, place: string];

/**
 * Does beforehand, on any thread, what `writeIndex` would first do with a place. One that others depend on, or that may
 * have a QRank, stays as it is.
 */
export function preparePlace(place: Place): Place | PreparedPlace {
  if (!place.osm || place.wikidata || place.boundary) return place;
  const source = sourceOf(place);
  if (Areas.accepts(source) || membersOf(source).length > 0) return place;
  return [osmKey(place.osm), cellOf(place.lon, place.lat), JSON.stringify(source)];
}
