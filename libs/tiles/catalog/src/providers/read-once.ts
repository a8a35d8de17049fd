// The database and the tilesets as they are now, for a process that does not stay to see them change.
import type { Database } from '#libs/tiles/postgis';
import { loadPostgis } from '#libs/tiles/sources';
import { isTilesetId, openVersion, type TilesetStore } from '#libs/tiles/tilesets';
import type { SourceProvider } from '../provider.js';

export function scannedDatabases(scanned: () => Promise<Database[]>): SourceProvider {
  const type = 'postgis';
  return {
    list: async () =>
      (await scanned()).flatMap(({ catalog }) => [...(catalog?.listed.keys() ?? [])].map((id) => ({ id, type }))),
    async find(id) {
      const database = (await scanned()).find((one) => one.find(id));
      const publication = database?.find(id);
      if (!database || !publication) return undefined;
      const open = async () => {
        await database.prober.refresh(publication);
        return (await loadPostgis()).sourceInDatabase(database, publication);
      };
      return { type, key: id, open };
    },
    // A table that should be there, or a database that is unavailable, says why.
    findLate: async (id) => void (await scanned()).forEach((database) => database.require(id)),
  };
}

/** A store that is unavailable lists nothing. */
export function storedTilesets(openStore: () => Promise<TilesetStore>): SourceProvider {
  const type = 'tileset';
  return {
    list: async () => (await (await openStore()).ids().catch(() => [])).map((id) => ({ id, type })),
    async find(name) {
      const [id = '', wanted] = name.split('@');
      if (!isTilesetId(id)) return undefined;
      const store = await openStore();
      const version = wanted ?? (await store.liveVersion(id));
      const manifest = version ? await store.manifest(id, version) : undefined;
      if (!manifest) return undefined;
      return { type, key: manifest.version, open: ({ options }) => openVersion(manifest, store.locate, options) };
    },
  };
}
