import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { EventBus } from '#libs/platform/events';
import { QueryPool } from '#libs/search/gazetteer';
import { Lifecycle, LiveConfig, Platform } from '#libs/service/runtime';
import { gauge, warnOnce } from '#libs/core/telemetry';
import {
  configuredIndexes,
  demoIndex,
  locationOfFile,
  OpenFiles,
  tilesetIndexes,
  type IndexProvider,
  type OpenFile,
} from '#libs/search/indexes';

export interface OpenIndex extends OpenFile {
  id: string;
}

/** Finds indexes by id, and keeps them open in the threads that query them. */
@Injectable()
export class OpenIndexes implements OnModuleInit, OnApplicationShutdown {
  readonly pool: QueryPool;
  /** Where two have the same id, the first wins. */
  private readonly providers: IndexProvider[];
  private readonly files: OpenFiles;

  constructor(
    @Inject(LiveConfig) config: LiveConfig,
    @Inject(EventBus) events: EventBus,
    @Inject(Platform) private readonly platform: Platform,
    @Inject(Lifecycle) private readonly lifecycle: Lifecycle,
  ) {
    this.pool = new QueryPool(() => ({
      threads: config.current.search.threads,
      timeoutMs: config.current.search.timeout_ms,
    }));
    this.files = new OpenFiles(this.pool);
    this.providers = [configuredIndexes(config), demoIndex(config), tilesetIndexes(config, events, this.files)];
    config.onReload(async (next) => {
      await Promise.all(next.search.indexes.map(({ path }) => this.files.open(locationOfFile(path))));
      return { commit: () => undefined };
    });
    gauge('search_open_indexes', 'Search indexes that are open', (report) => report(this.files.size));
    gauge('search_waiting_queries', 'Queries that wait for a thread', (report) => report(this.pool.waitingCount));
  }

  onModuleInit(): void {
    if (this.platform.mode !== 'pod') return;
    const setWarm = this.lifecycle.condition('search indexes');
    void this.openAll().then(() => setWarm(true));
  }

  async onApplicationShutdown(): Promise<void> {
    for (const provider of this.providers) await provider.close?.();
    await this.pool.close();
  }

  async open(id: string): Promise<OpenIndex> {
    for (const provider of this.providers) {
      const location = await provider.find(id);
      if (location) return { id, ...(await this.files.serving(id, location)) };
    }
    const message = `There is no search index "${id}". /search.json lists those that there are.`;
    throw new TilewrightError('not-found', 'search_index_not_found', message);
  }

  /** One that fails is logged and left out, so that the others can still be searched. */
  async openAll(): Promise<OpenIndex[]> {
    const orNothing = <T>(work: Promise<T[]>) =>
      work.catch((error): T[] => {
        warnOnce(`Search goes on without an index. ${messageOf(error)}`);
        return [];
      });
    const ids = new Set((await Promise.all(this.providers.map((provider) => orNothing(provider.list())))).flat());
    return (await Promise.all([...ids].map((id) => orNothing(this.open(id).then((index) => [index]))))).flat();
  }
}
