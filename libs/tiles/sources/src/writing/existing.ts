// Adding to an output that is there already.
import fs from 'node:fs';
import { hasCode, messageOf, TilewrightError } from '#libs/core/errors';
import { MAX_ZOOM, type TileCoord, type TileFormat, type TileGrid } from '#libs/geo/tile';
import { gridName, sameGrid, wholeRange } from '#libs/geo/tile-grid';
import { isRemote, localPathOf, nameOfLocation } from '../location.js';
import { listsTiles, type OpenSource, type TileSource } from '../source.js';

/** Tiles that are in memory at once. */
const BATCH = 64;

export function cannotAddTo(location: string, reason: string): TilewrightError {
  const message = `Tiles cannot be added to ${nameOfLocation(location)}. ${reason} Overwrite it, or write elsewhere.`;
  return new TilewrightError('conflict', 'output_exists', message);
}

export function checkSameFormat(location: string, existing: TileFormat, added: TileFormat | undefined): void {
  if (added && added !== existing) throw cannotAddTo(location, `It holds ${existing} tiles, and these are ${added}.`);
}

export function checkSameGrid(location: string, existing: TileGrid | undefined, added: TileGrid | undefined): void {
  if (sameGrid(existing, added)) return;
  throw cannotAddTo(location, `It is on the tile grid ${gridName(existing)}, and these are on ${gridName(added)}.`);
}

/** Undefined if there is no archive, or only an empty file such as `mktemp` leaves. */
export async function openExisting(location: string, open: OpenSource): Promise<TileSource | undefined> {
  if (!isRemote(location) && !fs.statSync(localPathOf(location), { throwIfNoEntry: false })?.size) return undefined;
  try {
    return await open({ path: location }, {});
  } catch (error) {
    if (hasCode(error, 'source_missing')) return undefined;
    const isOtherFile = hasCode(error, 'source_damaged') || hasCode(error, 'source_unsupported');
    throw isOtherFile ? cannotAddTo(location, messageOf(error).replace(/\. .*/, '.')) : error;
  }
}

export async function forEachListed(archive: TileSource, visit: (coord: TileCoord) => Promise<void>): Promise<void> {
  if (!listsTiles(archive)) throw new Error('an archive must list its tiles');
  for (let z = 0; z <= MAX_ZOOM; z++) {
    for await (const coords of archive.listTiles(wholeRange(z, archive.metadata.tileGrid))) {
      for (let i = 0; i < coords.length; i += BATCH) await Promise.all(coords.slice(i, i + BATCH).map(visit));
    }
  }
}
