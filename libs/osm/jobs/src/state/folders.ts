// Where a worker keeps the states of tilesets between jobs. All of it can be had again from the object store.
import { hash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { tryLock } from '#libs/core/lock';
import type { Config } from '#libs/platform/config';
import { storageUrlOf } from '#libs/platform/storage';
import type { TilesetStore } from '#libs/tiles/tilesets';

const rootOf = ({ server }: Config) => path.join(server.data_dir, 'states');

export function workerFolderOf(config: Config, tileset: string): string {
  return path.join(rootOf(config), hash('sha256', JSON.stringify([storageUrlOf(config), tileset])).slice(0, 24));
}

export const lockOf = (folder: string) => `${folder}.lock`;

/** Deletes the states of tilesets whose live version takes no updates, or that have none. Says whether any is left. */
export async function removeUnusedStates(store: TilesetStore, config: Config): Promise<boolean> {
  const entries = await fs.readdir(rootOf(config), { withFileTypes: true }).catch(() => []);
  const unused = new Set(
    entries.flatMap((entry) => (entry.isDirectory() ? path.join(rootOf(config), entry.name) : [])),
  );
  const count = unused.size;
  for (const id of unused.size > 0 ? await store.ids() : []) {
    const live = await store.manifest(id, (await store.liveVersion(id)) ?? '');
    if (live?.lineage) unused.delete(workerFolderOf(config, id));
  }
  for (const folder of unused) {
    const lock = await tryLock(lockOf(folder));
    if (lock) await fs.rm(folder, { recursive: true, force: true }).finally(() => lock.release());
  }
  return unused.size < count;
}
