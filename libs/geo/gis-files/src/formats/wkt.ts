// Well-known text, with the `SRID=N;` that PostGIS puts before it.
import { wktToGeoJSON } from 'betterknown';
import type { Geometry } from 'geojson';
import type { RawBatch, RawFeature } from './raw-feature.js';

const SRID = /^\s*SRID=(\d+);\s*/i;
const START = /^\s*(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)\s*(?:Z?M?\s*)(?:\(|EMPTY)/i;

export const isWkt = (text: string): boolean => START.test(text.replace(SRID, ''));

export const sridOf = (text: string): string | undefined => SRID.exec(text)?.[1];

/** A geometry, or what is wrong with it. */
export function parseWkt(text: string): Geometry | null | string {
  try {
    return wktToGeoJSON(text.replace(SRID, '').trim());
  } catch {
    return 'its geometry is not valid WKT';
  }
}

/** Adds to the last batch, or starts one where the system changes. */
export function addToBatches(batches: RawBatch[], system: string | undefined, feature: RawFeature): void {
  const last = batches.at(-1);
  if (last && last.system === system) last.features.push(feature);
  else batches.push({ system, features: [feature] });
}

/** Geometries one after another, each on one line or many. One ends where its brackets close. */
export function parseWktList(list: string): RawBatch[] {
  const batches: RawBatch[] = [];
  let [text, line, depth] = ['', 0, 0];
  const finish = () => {
    const geometry = parseWkt(text.replace(/[;,]\s*$/, ''));
    addToBatches(
      batches,
      sridOf(text),
      typeof geometry === 'string' ? { line, problem: geometry } : { line, geometry },
    );
    [text, depth] = ['', 0];
  };
  for (const [index, part] of list.split(/\r\n?|\n/).entries()) {
    if (!text.trim()) line = index + 1;
    text += ` ${part}`;
    depth += part.split('(').length - part.split(')').length;
    if (depth <= 0 && /\)|EMPTY/i.test(text)) finish();
  }
  if (text.trim()) finish();
  return batches;
}
