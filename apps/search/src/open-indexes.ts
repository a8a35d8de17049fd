import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { messageOf, TilewrightError } from '#libs/errors';
import { EventBus } from '#libs/events';
import { QueryPool, type IndexFacts, type IndexRef } from '#libs/gazetteer';
import { Lifecycle, LiveConfig, Platform } from '#libs/service-kit';
import { gauge, warnOnce } from '#libs/telemetry';
import { configuredIndexes, locationOfFile } from './providers/configured.js';
import { demoIndex } from './providers/demo.js';
import type { IndexLocation, IndexProvider } from './providers/provider.js';
import { tilesetIndexes } from './providers/tilesets.js';

interface OpenFile extends IndexFacts {
  ref: IndexRef;
}

export interface OpenIndex extends OpenFile {
  id: string;
}

/** An index that nothing has asked for in this time is closed. That is how replaced versions go. */
const IDLE_MS = 5 * 60_000;
/** A new version that takes longer to fetch leaves the one before it in use meanwhile. */
const PATIENCE_MS = 1000;

interface Opening {
  file: Promise<OpenFile>;
  /** Settles when `file` does, or else when patience has run out. */
  isPrompt: Promise<boolean>;
  isOpen: boolean;
}

/** Finds indexes by id, and keeps them open in the threads that query them. */
@Injectable()
export class OpenIndexes implements OnModuleInit, OnApplicationShutdown {
  readonly pool: QueryPool;
  /** Where two have the same id, the first wins. */
  private readonly providers: IndexProvider[];
  /** By the key of their location. */
  private readonly files = new LRUCache<string, Opening>({
    ttl: IDLE_MS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
    dispose: ({ file }) => void file.then(({ ref }) => this.pool.release(ref)).catch(() => undefined),
  });
  /** For each id, the key of the location that it was last served from. */
  private readonly servedKeys = new Map<string, string>();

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
    this.providers = [configuredIndexes(config), demoIndex(config), tilesetIndexes(config, events)];
    config.onReload(async (next) => {
      await Promise.all(next.search.indexes.map(({ path }) => this.opening(locationOfFile(path)).file));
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
      if (location) return { id, ...(await this.fileFor(id, location)) };
    }
    const message = `There is no search index "${id}". /search.json lists those that there are.`;
    throw new TilewrightError('not-found', 'search_index_not_found', message);
  }

  /** One that fails is logged and left out, so that it does not take search away from the others. */
  async openAll(): Promise<OpenIndex[]> {
    const orNothing = <T>(work: Promise<T[]>) =>
      work.catch((error): T[] => {
        warnOnce(`Search goes on without an index. ${messageOf(error)}`);
        return [];
      });
    const ids = new Set((await Promise.all(this.providers.map((provider) => orNothing(provider.list())))).flat());
    return (await Promise.all([...ids].map((id) => orNothing(this.open(id).then((index) => [index]))))).flat();
  }

  private async fileFor(id: string, location: IndexLocation): Promise<OpenFile> {
    const opening = this.opening(location);
    const isReady = (await opening.isPrompt) || opening.isOpen;
    const previous = isReady ? undefined : this.files.get(this.servedKeys.get(id) ?? '');
    if (previous) return previous.file;

    const file = await opening.file;
    this.servedKeys.set(id, location.key);
    if (fs.existsSync(file.ref.file)) return file;
    // The copy of a version that was not live has been cleared away, so a new thread could not open it.
    if (this.files.peek(location.key) === opening) this.files.delete(location.key);
    return this.opening(location).file;
  }

  private opening(location: IndexLocation): Opening {
    const known = this.files.get(location.key);
    if (known) return known;
    const file = this.load(location);
    const settled = file.then(
      () => (opening.isOpen = true),
      () => this.files.delete(location.key),
    );
    const isPrompt = Promise.race([settled.then(() => true), sleep(PATIENCE_MS, false, { ref: false })]);
    const opening: Opening = { file, isPrompt, isOpen: false };
    this.files.set(location.key, opening);
    return opening;
  }

  private async load(location: IndexLocation): Promise<OpenFile> {
    const ref = this.pool.refer(await location.localFile());
    const { version, entries } = await this.pool.run({ kind: 'describe', index: ref });
    return { ref, version, entries };
  }
}
