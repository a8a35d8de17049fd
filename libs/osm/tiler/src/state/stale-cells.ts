// What the state's changes have for the cells that an update has made stale, and what making them again gave.
import type { TileCoord } from '#libs/geo/tile';
import type { ChangesFile, Facts } from './changes-file.js';

export type ChangedTile = TileCoord & { data: Uint8Array | null };

export interface ChangedDigest {
  layer: number;
  square: number;
  digest: Uint8Array;
}

export interface StaleCell {
  key: number;
  /** `bySquare` is 1 where the cause is a feature that may join a crowd. */
  stale: (TileCoord & { layer: number; bySquare: number })[];
  staleSquares: { layer: number; square: number }[];
  /** `latest` is this update's share. */
  growth: { layer: number; features: number; latest: number }[];
  extents: { owner: number; extent: Uint8Array }[];
  digests: ChangedDigest[];
  tiles: ChangedTile[];
}

export interface Retiled {
  key: number;
  /** `oldBytes` is 0 for a new tile. */
  tiles: (ChangedTile & { oldBytes: number })[];
  digests: ChangedDigest[];
}

const STALE_KEYS = 'SELECT cell FROM stale UNION SELECT cell FROM new_growth';

export const listStaleCells = (changes: ChangesFile) => changes.numbers(`${STALE_KEYS} ORDER BY cell`);

export function readStaleCell(changes: ChangesFile, key: number): StaleCell {
  const all = <Field extends Exclude<keyof StaleCell, 'key'>>(select: string) =>
    changes.sql(`${select} WHERE cell = ?`).all(key) as StaleCell[Field];
  return {
    key,
    stale: all<'stale'>('SELECT z, x, y, layer, by_square AS bySquare FROM stale'),
    staleSquares: all<'staleSquares'>('SELECT layer, square FROM stale_squares'),
    growth: all<'growth'>(
      'SELECT layer, growth.features, ifnull(new_growth.features, 0) AS latest FROM growth LEFT JOIN new_growth USING (cell, layer)',
    ),
    extents: all<'extents'>('SELECT owner, extent FROM extents'),
    digests: all<'digests'>('SELECT layer, square, digest FROM digests'),
    tiles: all<'tiles'>('SELECT z, x, y, data FROM tiles'),
  };
}

export function keepRetiled(changes: ChangesFile, { key, tiles, digests }: Retiled, { totals, revision }: Facts): void {
  for (const { layer, square, digest } of digests)
    changes.sql('REPLACE INTO digests VALUES (?, ?, ?, ?)').run(key, layer, square, digest);
  for (const { z, x, y, data, oldBytes } of tiles) {
    changes.sql('REPLACE INTO tiles VALUES (?, ?, ?, ?, ?, ?)').run(key, z, y, x, revision, data);
    totals.tiles += Number(data !== null) - Number(oldBytes > 0);
    totals.bytes += (data?.length ?? 0) - oldBytes;
  }
}
