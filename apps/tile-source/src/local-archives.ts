import { isUrl, type Config } from '#libs/platform/config';
import type { EventBus } from '#libs/platform/events';
import { isS3Url, storageUrlOf } from '#libs/platform/storage';
import type { TileSourceService } from '#libs/service/contracts';
import type { LiveConfig } from '#libs/service/runtime';
import { ServedSources } from '#libs/tiles/catalog';
import { TileSourceServer } from './tile-source.server.js';

/** To open one of these in each process costs little. Others hold connections, downloads or their data in memory. */
const TYPES = new Set(['mbtiles', 'pmtiles', 'folder']);

function onlyLocalArchives(config: Config): Config {
  return {
    ...config,
    sources: config.sources.filter((source) => TYPES.has(source.type) && 'path' in source && !isUrl(source.path ?? '')),
    postgres: undefined,
    more_postgres: [],
    server: { ...config.server, upload_dir: undefined },
    storage: isS3Url(storageUrlOf(config)) ? { ...config.storage, url: undefined } : config.storage,
  };
}

/**
 * The tile-source service for a gateway worker. Its primary says what each source is, and reads most kinds. But where
 * the worker finds the same version in an archive on this machine, it reads the tiles itself, on its own core.
 */
export function withLocalArchives(primary: TileSourceService, config: LiveConfig, events: EventBus): TileSourceService {
  const narrowed = config.derive(onlyLocalArchives);
  const sources = new ServedSources(
    {
      get current() {
        return narrowed.current;
      },
      onReload: (prepare) => config.onReload((next) => prepare(onlyLocalArchives(next))),
    },
    events,
  );
  const local = new TileSourceServer(sources);
  const localIds = new Set<string>();
  config.onReload(() => ({ commit: () => localIds.clear() }));

  return {
    ...primary,
    async describeSource(request, signal) {
      const info = await primary.describeSource(request, signal);
      // A plugin may stand in for any type, and runs only in the primary.
      const isArchive = TYPES.has(info.type) && config.current.plugins.length === 0;
      const here = isArchive ? await local.describeSource(request).catch(() => undefined) : undefined;
      if (here?.version === info.version) localIds.add(request.source);
      else localIds.delete(request.source);
      return info;
    },
    getTile: (request, signal) => (localIds.has(request.source) ? local : primary).getTile(request, signal),
  };
}
