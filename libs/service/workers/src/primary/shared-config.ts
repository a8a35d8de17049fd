import { randomUUID } from 'node:crypto';
import { hasCode, messageOf } from '#libs/core/errors';
import { log } from '#libs/core/telemetry';
import type { LoadedConfig } from '#libs/platform/config';
import type { LiveConfig, Staged } from '#libs/service/runtime';
import { CHANNEL_CLOSED } from '../channel.js';
import type { Reload, WorkerConfig } from '../protocol.js';
import type { WorkerPool } from './worker-pool.js';
import type { WorkerProcess } from './worker-process.js';

/** The config of one of `count` workers. The caches' memory is the server's, so each gets its part. */
function shareOf({ config, hash, statedTelemetry }: LoadedConfig, count: number): WorkerConfig {
  const cache = { ...config.cache, max_size_mb: config.cache.max_size_mb / count };
  const own = config.postgres?.cache;
  const postgres = config.postgres && { ...config.postgres, cache: own && { ...own, size_mb: own.size_mb / count } };
  return { config: { ...config, cache, postgres }, hash, statedTelemetry, warnings: [] };
}

/** Has the workers take part in whatever changes the primary's config: SIGHUP, the route, or a watched folder. */
export class SharedConfig {
  readonly first: WorkerConfig;
  /** Settles when every worker runs the config that the primary does. */
  settled: Promise<unknown> = Promise.resolve();
  private latest: Reload;

  constructor(
    private readonly config: LiveConfig,
    loaded: LoadedConfig,
    private readonly pool: WorkerPool,
  ) {
    this.first = shareOf(loaded, pool.size);
    this.latest = { reloadId: randomUUID(), loaded: this.first };
    config.onReload((_config, next) => this.prepare({ reloadId: randomUUID(), loaded: shareOf(next, pool.size) }));
  }

  /** A worker that cannot run what the others do is ended, and so replaced. */
  async bringUpToDate(worker: WorkerProcess): Promise<void> {
    try {
      await worker.channel.ask('commitReload', { ...this.latest, loadedAtUnix: this.config.loadedAtUnix });
    } catch (error) {
      if (!hasCode(error, CHANNEL_CLOSED)) log.error(`A worker could not take the config: ${messageOf(error)}`);
      worker.kill();
    }
  }

  private async prepare(reload: Reload): Promise<Staged> {
    const { pool } = this;
    const discard = () => pool.started.forEach(({ channel }) => channel.tell('discardReload', reload.reloadId));
    try {
      await pool.askAll(({ channel }, signal) => channel.ask('prepareReload', reload, { signal }));
    } catch (error) {
      discard();
      throw error;
    }
    const commit = () => {
      this.latest = reload;
      this.settled = Promise.all([...pool.started].map((worker) => this.bringUpToDate(worker)));
    };
    return { commit, discard };
  }
}
