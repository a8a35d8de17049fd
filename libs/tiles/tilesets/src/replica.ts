import { hash } from 'node:crypto';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TilewrightError, toTilewrightError } from '#libs/core/errors';
import type { EventBus } from '#libs/platform/events';
import { isS3Url, openStore, storageUrlOf } from '#libs/platform/storage';
import { warnOnce } from '#libs/core/telemetry';
import { searchFilesOf, tileFilesOf } from './changes.js';
import { fileKey, filesOf, isTilesetId, tilesFileOf, type Manifest, type PlacedFile } from './layout.js';
import { LiveWatcher } from './live-watcher.js';
import { LocalCopies } from './local-copies.js';
import { TilesetStore } from './tileset-store.js';

/** The parts of the config that a replica reads. */
export interface ReplicaSettings {
  storage: { url?: string };
  server: { data_dir: string };
  build: { poll_secs: number; local_copy_mb: number; extracts: { id: string }[] };
}

/** Which file of each live version a replica copies from S3 before it is asked for. */
export type ReplicaRole = 'tiles' | 'search';

/** A store that hangs must not keep the process from serving its other sources. */
const FIRST_LOOK_WAIT_MS = 10_000;

function notAnswered(): TilewrightError {
  const message = 'The object store has not answered yet, so the tilesets are not known. Check [storage] url.';
  return new TilewrightError('unavailable', 'storage_failed', message, { retryAfterSecs: 1 });
}

/** `config` is a `LiveConfig`. Following the store begins at once, in the background. */
export function openTilesetReplica(config: { readonly current: ReplicaSettings }, events: EventBus, role: ReplicaRole) {
  return new TilesetReplica(config, events, role);
}

/** A serving process's view of the published tilesets. It follows events at once, and polls in any case. */
export class TilesetReplica {
  /** Settles once `list` and `resolve` answer without waiting for the store. It never rejects. */
  readonly started: Promise<unknown>;
  private readonly closing = new AbortController();
  private readonly store: Promise<TilesetStore>;
  private readonly watcher: LiveWatcher;
  /** Absent when the store is a folder. */
  private readonly copies?: LocalCopies;
  /** By `id@version`. Forgotten whenever the store has been heard from, since a version may have been deleted. */
  private readonly previews = new Map<string, Manifest>();
  /** The copies of live tiles, by the key of their object. */
  private localTiles = new Map<string, string>();
  private readonly listeners: (() => void)[] = [];
  private upkeep = Promise.resolve();
  private isUpkeepWaiting = false;
  /** Set while nothing at all is known, when "no such tileset" would be a guess. */
  private whyUnknown?: unknown;

  constructor(
    private readonly config: { readonly current: ReplicaSettings },
    events: EventBus,
    private readonly role: ReplicaRole,
  ) {
    const url = storageUrlOf(config.current);
    const folder = path.join(config.current.server.data_dir, 'replica', `${role}-${hash('sha256', url).slice(0, 12)}`);
    this.copies = isS3Url(url) ? new LocalCopies(folder, this.closing.signal) : undefined;
    this.store = openStore(url).then((objects) => new TilesetStore(objects));
    this.store.catch(() => undefined);
    this.watcher = new LiveWatcher(this.store, () => this.noteChange());
    const unsubscribe = events.subscribe('source-changed', ({ source }) => {
      this.previews.clear();
      if (isTilesetId(source)) this.watcher.expectChange(source);
    });
    this.closing.signal.addEventListener('abort', unsubscribe);
    this.started = this.start();
  }

  /** The live version of each tileset. */
  async list(): Promise<Manifest[]> {
    await this.started;
    await this.watcher.settled();
    if (this.whyUnknown) throw toTilewrightError(this.whyUnknown);
    return this.served().sort((a, b) => a.tileset.localeCompare(b.tileset));
  }

  /** Takes `id` or `id@version`. A live version comes from memory. */
  async resolve(name: string): Promise<Manifest | undefined> {
    const [id = '', version, ...rest] = name.split('@');
    if (rest.length > 0 || !isTilesetId(id)) return undefined;
    await this.started;
    await this.watcher.settled(id);
    const live = this.watcher.live.get(id);
    const manifest = version === undefined || version === live?.version ? live : await this.preview(id, version);
    const failure = manifest || version !== undefined ? undefined : (this.whyUnknown ?? this.watcher.failures.get(id));
    if (failure) throw toTilewrightError(failure);
    return manifest && this.isServed(manifest) ? manifest : undefined;
  }

  /** A path on this machine for one of a version's files, which is downloaded and checked if need be. */
  async localFile(file: PlacedFile): Promise<string> {
    const { objects } = await this.store;
    return this.copies ? this.copies.fetch(objects, file) : objects.location(fileKey(file, file.name));
  }

  /** Where to read a file of a version's tiles now: the local copy once there is one, else the store. */
  async locationOf(file: PlacedFile): Promise<string> {
    const key = fileKey(file, file.name);
    return this.localTiles.get(key) ?? (await this.store).objects.location(key);
  }

  /** Calls `listener` when a tileset has another live version, or none. */
  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  close(): void {
    this.closing.abort();
  }

  /** What an extract was built into is kept for its next start, but served only while that extract is named. */
  private isServed({ tileset, extractStamp }: Manifest): boolean {
    return !extractStamp || this.config.current.build.extracts.some(({ id }) => id === tileset);
  }

  private served(): Manifest[] {
    return [...this.watcher.live.values()].filter((manifest) => this.isServed(manifest));
  }

  private async preview(id: string, version: string): Promise<Manifest | undefined> {
    const name = `${id}@${version}`;
    const manifest = this.previews.get(name) ?? (await (await this.store).manifest(id, version));
    if (!manifest) return undefined;
    this.previews.set(name, manifest);
    this.copies?.noteUse(filesOf(manifest));
    return manifest;
  }

  private async start(): Promise<void> {
    const remembered = await this.copies?.readSnapshot();
    for (const manifest of remembered ?? []) {
      this.watcher.live.set(manifest.tileset, manifest);
      for (const file of tileFilesOf(manifest)) {
        const copy = await this.copies?.find(file);
        if (copy) this.localTiles.set(fileKey(file, file.name), copy);
      }
    }
    if (!remembered) this.whyUnknown = notAnswered();
    const firstLook = this.look();
    void firstLook.then(() => this.poll());
    await Promise.race([firstLook, sleep(FIRST_LOOK_WAIT_MS, undefined, { ref: false })]);
  }

  private async poll(): Promise<void> {
    const options = { signal: this.closing.signal, ref: false };
    while (await sleep(this.config.current.build.poll_secs * 1000, true, options).catch(() => false)) await this.look();
  }

  private async look(): Promise<void> {
    try {
      await this.watcher.refreshAll();
    } catch (error) {
      warnOnce(`Tilesets stay as they were last seen: ${messageOf(error)}`);
      if (this.whyUnknown) this.whyUnknown = error;
      return;
    }
    this.whyUnknown = undefined;
    this.previews.clear();
    this.scheduleUpkeep();
  }

  private noteChange(): void {
    this.scheduleUpkeep();
    for (const listener of this.listeners) listener();
  }

  /** One round runs at a time, and at most one waits, however long a download takes. */
  private scheduleUpkeep(): void {
    const { copies } = this;
    if (!copies || this.isUpkeepWaiting) return;
    this.isUpkeepWaiting = true;
    const warn = (error: unknown) => {
      if (!this.closing.signal.aborted) warnOnce(`A tileset has no local copy yet: ${messageOf(error)}`);
    };
    this.upkeep = this.upkeep
      .then(async () => {
        this.isUpkeepWaiting = false;
        await this.copyLiveFiles(warn);
        await copies.writeSnapshot([...this.watcher.live.values()]);
        await copies.removeUnused();
      })
      .catch(warn);
  }

  private async copyLiveFiles(warn: (error: unknown) => void): Promise<void> {
    const maxTileBytes = this.config.current.build.local_copy_mb * 2 ** 20;
    const localTiles = new Map<string, string>();
    for (const manifest of this.served()) {
      if (this.role === 'tiles' && tilesFileOf(manifest).sizeBytes > maxTileBytes) continue;
      for (const file of this.role === 'tiles' ? tileFilesOf(manifest) : searchFilesOf(manifest)) {
        const copy = await this.localFile(file).catch(warn);
        if (copy) localTiles.set(fileKey(file, file.name), copy);
      }
    }
    this.localTiles = localTiles;
  }
}
