import fs from 'node:fs';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { warnOnce } from '#libs/core/telemetry';
import { FORMAT_VERSION, type IndexFacts, type IndexRef, type QueryPool } from '#libs/search/gazetteer';
import type { IndexLocation } from './providers/provider.js';

export interface OpenFile extends IndexFacts {
  ref: IndexRef;
}

/** An index that nothing has asked for in this time is closed. That is how replaced versions go. */
const IDLE_MS = 5 * 60_000;
/** A new version that takes longer to fetch leaves the one before it in use meanwhile. */
const SLOW_OPEN_MS = 1000;
/** An index that was asked for as `id@version` is not taken back for this long. */
const PINNED_MS = 60_000;

interface Opening {
  file: Promise<OpenFile>;
  /** Settles when `file` does, or else after `SLOW_OPEN_MS`. */
  isPrompt: Promise<boolean>;
  isOpen: boolean;
  pinnedAtMs?: number;
}

/** The index files that the threads of a pool hold open. */
export class OpenFiles {
  /** By the key of their location. */
  private readonly files = new LRUCache<string, Opening>({
    ttl: IDLE_MS,
    ttlAutopurge: true,
    updateAgeOnGet: true,
    dispose: (opening) => void this.release(opening),
  });
  /** For each id, the key of the location that it was last served from. */
  private readonly servedKeys = new Map<string, string>();

  constructor(private readonly pool: QueryPool) {}

  get size(): number {
    return this.files.size;
  }

  open(location: IndexLocation): Promise<OpenFile> {
    return this.opening(location).file;
  }

  has(key: string): boolean {
    return this.files.has(key);
  }

  /** Opens what is about to answer for `id`. */
  async replace(id: string, location: IndexLocation): Promise<void> {
    await this.open(location);
    this.servedKeys.set(id, location.key);
  }

  /** Closes an index so that its file can be changed, unless it is still wanted. Says whether it did. */
  async takeBack(key: string): Promise<boolean> {
    const opening = this.files.peek(key);
    if (!opening) return true;
    const isServing = [...this.servedKeys.values()].includes(key);
    if (isServing || !opening.isOpen || Date.now() - (opening.pinnedAtMs ?? 0) < PINNED_MS) return false;
    this.files.delete(key);
    await this.release(opening);
    return true;
  }

  /** What answers for `id`, which is now at `location`. */
  async serving(id: string, location: IndexLocation): Promise<OpenFile> {
    const opening = this.opening(location);
    const isPinned = id.includes('@');
    if (isPinned) opening.pinnedAtMs = Date.now();
    const isReady = (await opening.isPrompt) || opening.isOpen;
    const previous = isReady ? undefined : this.files.get(this.servedKeys.get(id) ?? '');
    if (previous) return previous.file;

    const file = await opening.file;
    if (!isPinned) this.servedKeys.set(id, location.key);
    if (fs.existsSync(file.ref.file)) return file;
    // The copy of a version that was not live has been deleted, so a new thread could not open it.
    if (this.files.peek(location.key) === opening) this.files.delete(location.key);
    return this.open(location);
  }

  private async release({ file }: Opening): Promise<void> {
    const opened = await file.catch(() => undefined);
    // Whoever has just been given it is about to run a query.
    await nextTurn();
    if (opened) await this.pool.release(opened.ref);
  }

  private opening(location: IndexLocation): Opening {
    const known = this.files.get(location.key);
    if (known) return known;
    const file = this.load(location);
    const settled = file.then(
      () => (opening.isOpen = true),
      () => this.files.delete(location.key),
    );
    const isPrompt = Promise.race([settled.then(() => true), sleep(SLOW_OPEN_MS, false, { ref: false })]);
    const opening: Opening = { file, isPrompt, isOpen: false };
    this.files.set(location.key, opening);
    return opening;
  }

  private async load(location: IndexLocation): Promise<OpenFile> {
    const ref = this.pool.refer(await location.localFile());
    const { version, entries, format } = await this.pool.run({ kind: 'describe', index: ref });
    if (format < FORMAT_VERSION) {
      warnOnce(
        `The search index ${ref.file} has format ${format}, and answers as it did. Rebuild it to find postal addresses, crossings, categories and more.`,
      );
    }
    return { ref, version, entries, format };
  }
}
