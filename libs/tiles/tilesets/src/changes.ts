// The files of a version that is stored as changes. Each update brings only the tiles that it changed:
//
//   changes.tiles    those tiles, one after another
//   changes.index    a `TileTable` of every tile that differs from the base's: its layer, offset and length
//   changes.search   what `updateIndex` must apply to the search index of the version before
//   changes.log      a `ChangeLog`. Every version that can be updated has one, also a whole one
import { hash } from 'node:crypto';
import { ChangeLog, TileTable } from '#libs/tiles/history';
import { openRangeReader, type OpenOptions } from '#libs/tiles/sources';
import { baseOf, fileIn, fileKey, filesOf, tilesFileOf, type Manifest, type PlacedFile } from './layout.js';
import { notAsWritten } from './local-copies.js';

export const CHANGED_TILES = 'changes.tiles';
export const CHANGES_INDEX = 'changes.index';
export const CHANGED_PLACES = 'changes.search';
export const CHANGE_LOG = 'changes.log';

/** The values of a row of the index. A length of 0 says that the tile is deleted. */
export const [LAYER, OFFSET, LENGTH] = [0, 1, 2];

/** Gives a path or an `s3://` URL. */
export type Locate = (file: PlacedFile) => string | Promise<string>;

/** All that serving a version's tiles reads. */
export function tileFilesOf(manifest: Manifest): PlacedFile[] {
  const changed = filesOf(manifest).filter(({ name }) => name === CHANGED_TILES);
  const own = [CHANGES_INDEX, CHANGE_LOG].flatMap((name) => fileIn(manifest, name) ?? []);
  return [tilesFileOf(manifest), ...changed, ...own];
}

/** The search index of its base, and then the changes to that in order. None if it has no index. */
export function searchFilesOf(manifest: Manifest): PlacedFile[] {
  const index = manifest.search ? fileIn(manifest, manifest.search, baseOf(manifest)) : undefined;
  return index ? [index, ...filesOf(manifest).filter(({ name }) => name === CHANGED_PLACES)] : [];
}

/** For a small file, which is checked against its digest. */
export async function readWhole(file: PlacedFile, locate: Locate, options?: OpenOptions): Promise<Uint8Array> {
  const reader = await openRangeReader(await locate(file), options);
  const bytes = await reader.read(0, reader.size).finally(() => reader.close());
  if (hash('sha256', bytes) !== file.sha256) throw notAsWritten(fileKey(file, file.name));
  return bytes;
}

/** Empty for a whole version. */
export async function readIndex(manifest: Manifest, locate: Locate, options?: OpenOptions): Promise<TileTable> {
  const file = fileIn(manifest, CHANGES_INDEX);
  if (!file) return TileTable.of(3);
  return TileTable.decode(await readWhole(file, locate, options), fileKey(file, file.name)).table;
}

export async function readLog(manifest: Manifest, locate: Locate): Promise<ChangeLog> {
  const file = fileIn(manifest, CHANGE_LOG);
  return file ? ChangeLog.decode(await readWhole(file, locate), fileKey(file, file.name)) : ChangeLog.begin();
}
