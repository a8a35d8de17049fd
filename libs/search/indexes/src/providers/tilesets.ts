import path from 'node:path';
import type { EventBus } from '#libs/platform/events';
import type { Config } from '#libs/platform/config';
import { openTilesetReplica, searchFilesOf, type Manifest } from '#libs/tiles/tilesets';
import type { OpenFiles } from '../open-files.js';
import { indexKeyOf, WorkingCopies } from '../updates/working-copies.js';
import type { IndexLocation, IndexProvider } from './provider.js';

/** A command keeps open whatever it is given. */
const ALL_OPEN = { has: () => true, takeBack: async () => false };

/**
 * The index of each published tileset: of its live version as `id`, and of any version as `id@version`. That of a
 * tileset which takes updates is opened in a server's `files` as soon as it is live, as that may mean applying them.
 */
export function tilesetIndexes(
  config: { readonly current: Config },
  events: EventBus,
  files?: OpenFiles,
): IndexProvider {
  const replica = openTilesetReplica(config, events, 'search');
  const root = path.join(config.current.server.data_dir, 'replica', 'search-copies');
  const copies = new WorkingCopies(root, (file) => replica.localFile(file), files ?? ALL_OPEN);
  const locations = new WeakMap<Manifest, IndexLocation>();
  let isClosed = false;

  function locationOf(manifest: Manifest): IndexLocation | undefined {
    if (!manifest.search) return undefined;
    if (!locations.has(manifest)) {
      const [base, ...changes] = searchFilesOf(manifest);
      const localFile = () => (changes.length > 0 ? copies.fileOf(manifest) : replica.localFile(base!));
      locations.set(manifest, { key: indexKeyOf(manifest), localFile });
    }
    return locations.get(manifest);
  }

  async function keepUp(files: OpenFiles): Promise<void> {
    const updated = (await replica.list()).filter(({ lineage, search }) => lineage && search);
    if (isClosed) return;
    await Promise.allSettled(updated.map((manifest) => files.replace(manifest.tileset, locationOf(manifest)!)));
    if (!isClosed) await copies.prepareFor(updated);
  }
  // What fails here fails again when it is asked for, and is reported then.
  let keepingUp = Promise.resolve();
  if (files) replica.onChange(() => void (keepingUp = keepingUp.then(() => keepUp(files)).catch(() => undefined)));

  return {
    list: async () => (await replica.list()).filter(({ search }) => search).map(({ tileset }) => tileset),
    async find(id) {
      const manifest = await replica.resolve(id);
      return manifest && locationOf(manifest);
    },
    async close() {
      isClosed = true;
      replica.close();
      await copies.close();
    },
  };
}
