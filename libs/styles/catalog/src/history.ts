import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { joinHistories, readUpTo, type TileHistory } from '#libs/tiles/history';
import { digestOf } from './documents.js';
import type { ServedSource } from './sources.js';

/**
 * What a picture of the style depends on, if any of its sources takes updates. `rest` is all else that it is drawn
 * with. It has none where the tiles under a picture cannot be told from its place: on another grid than Web Mercator,
 * or where an ancestor stands in for a tile that is absent.
 */
export function historyOf(style: StyleSpecification, served: ServedSource[], rest: unknown): TileHistory | undefined {
  const vectors = Object.values(style.sources).filter((source) => source.type === 'vector');
  if (served.some(({ metadata }) => metadata.tileGrid) || vectors.some((source) => 'sparse' in source))
    return undefined;
  const steady = served.map((source) => (source.history ? source.id : source));
  const joined = joinHistories(served, (bases) => digestOf([style, bases, steady, rest]));
  if (!joined) return undefined;
  // A source of the style may stop at a lower zoom than its tiles do.
  const readings = vectors.map(({ maxzoom = Infinity }) => ({ version: '', history: readUpTo(joined, maxzoom) }));
  return joinHistories(readings, () => joined.base);
}

/** For a style that is made from another, and differs from it by `change`. */
export function changedHistory(history: TileHistory | undefined, change: unknown): TileHistory | undefined {
  return history && { ...history, base: digestOf([history.base, change]) };
}
