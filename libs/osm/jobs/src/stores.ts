import path from 'node:path';
import type { Config } from '#libs/platform/config';
import type { EventBus } from '#libs/platform/events';
import { Jobs, openJobBackend, Schedules } from '#libs/platform/jobs';
import { openStore, storageUrlOf } from '#libs/platform/storage';
import { TilesetStore } from '#libs/tiles/tilesets';

/** Where jobs, their schedules and their results are kept. */
export class BuildStores {
  readonly schedules: Schedules;

  constructor(
    readonly jobs: Jobs,
    readonly tilesets: TilesetStore,
    /** Whether other processes take steps from the same queue. */
    readonly isShared: boolean,
    /** For files that are on their way to the object store, or that one step needs. */
    readonly scratchFolder: string,
  ) {
    this.schedules = new Schedules(jobs);
  }
}

/** For files that are put together to be downloaded, each in a folder of its own. */
export const downloadsFolderOf = ({ scratchFolder }: BuildStores) => path.join(scratchFolder, 'downloads');

export async function openBuildStores(
  config: Config,
  events: EventBus,
  { isPod }: { isPod: boolean },
): Promise<BuildStores> {
  const { redis, storage, server, build } = config;
  // Servers that share a Redis for their cache, but each have their own store, must not take one another's jobs.
  const url = storage.url || isPod ? redis.url : undefined;
  const folder = path.join(server.data_dir, 'jobs');
  const backend = await openJobBackend({
    folder,
    redis: url ? { url, prefix: redis.prefix, leaseMs: Math.round(build.lease_secs * 1000) } : undefined,
  });
  const tilesets = new TilesetStore(await openStore(storageUrlOf(config)), events);
  return new BuildStores(new Jobs(backend), tilesets, url !== undefined, path.join(folder, 'scratch'));
}
