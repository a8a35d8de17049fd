import fs from 'node:fs/promises';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { downloadFile } from '#libs/platform/storage';
import { fileKey, openVersion, searchFilesOf, sha256Of } from '#libs/tiles/tilesets';
import type { Manifest, PlacedFile, TilesetStore } from '#libs/tiles/tilesets';

/** Copies a version's file to `target`, where it may be changed. What comes over the network is checked. */
export async function fetchFile({ objects }: TilesetStore, file: PlacedFile, target: string): Promise<void> {
  const key = fileKey(file, file.name);
  const present = objects.localPath(key);
  await fs.mkdir(path.dirname(target), { recursive: true });
  if (present && (await objects.stat(key))?.size === file.sizeBytes)
    return fs.copyFile(present, target, fs.constants.COPYFILE_FICLONE);
  if (!present && (await downloadFile(objects, key, target)) && (await sha256Of(target)) === file.sha256) return;
  const message = `${key} is missing from the object store, or is not what was written. Build it again.`;
  throw new TilewrightError('conflict', 'version_incomplete', message);
}

/** The names of the files that `writeStandalone` makes of a version. A whole version stores them itself. */
export function standaloneNamesOf({ changes, tiles, search }: Manifest): string[] {
  return changes ? [tiles, ...(search ? [search] : [])] : [];
}

/** Puts together in `folder` the archive or the search index of a version that is stored as changes. Gives its path. */
export async function writeStandalone(
  store: TilesetStore,
  manifest: Manifest,
  name: string,
  { folder, signal }: { folder: string; signal?: AbortSignal },
): Promise<string> {
  const file = path.join(folder, name);
  if (name === manifest.tiles) {
    const { copy } = await import('#libs/tiles/copy');
    const source = await openVersion(manifest, store.locate);
    await copy(source, file, { signal }).finally(() => source.close());
    return file;
  }
  const { applyIndexChanges } = await import('#libs/search/indexes');
  const files = searchFilesOf(manifest);
  const targets = files.map((_, at) => (at === 0 ? file : path.join(folder, `changes-${at}`)));
  for (const [at, one] of files.entries()) {
    signal?.throwIfAborted();
    await fetchFile(store, one, targets[at]!);
  }
  await applyIndexChanges(file, targets.slice(1));
  return file;
}
