import { randomBytes } from 'node:crypto';
import fs from 'node:fs/promises';
import pLimit from 'p-limit';
import { hasCode, isUnavailable, TilewrightError } from '#libs/core/errors';
import { retry } from '#libs/core/retry';
import type { EventBus } from '#libs/platform/events';
import type { ObjectStore } from '#libs/platform/storage';
import { sha256Of } from './digest.js';
import { checkTilesetId, decode, EMPTY_POINTER, encode, fileKey, isTilesetId, isVersionName } from './layout.js';
import {
  filesOf,
  FORMAT_OF_CHANGES,
  layersOf,
  manifestKey,
  pointerKey,
  ROOT_PREFIX,
  tilesetPrefix,
  versionPrefix,
} from './layout.js';
import type { Manifest, PlacedFile, Pointer, StoredFile } from './layout.js';

export interface TilesetState {
  id: string;
  live?: string;
  /** Where a rollback would go. */
  previous?: string;
  /** The newest first. `held` has never been live, and `retired` has. */
  versions: (Manifest & { state: 'live' | 'held' | 'retired' })[];
}

/** A version that is not stored yet. `files` gives the local file for each name. */
export type Draft = Omit<Manifest, 'files' | 'createdAt'> & { files: Record<string, string> };

const WHILE_BUSY = {
  retries: 19,
  delayMs: 20,
  maxDelayMs: 240,
  jitter: true,
  retryIf: (error: unknown) => hasCode(error, 'tileset_busy'),
};
/** A version that has had no manifest for this long was left by a job that died. */
const ABANDONED_AFTER_MS = 24 * 3600_000;
const REMEMBERED_CHANGES = 64;
const PARALLEL_READS = 32;

const without = (versions: string[], version: string) => versions.filter((other) => other !== version);

function versionNotFound(id: string, version: string): TilewrightError {
  const message = `The tileset "${id}" has no version ${JSON.stringify(version)}. "tilewright tilesets list" shows them.`;
  return new TilewrightError('not-found', 'version_not_found', message);
}

/** Reads and changes the tilesets in an object store. Any number of processes may do so at once. */
export class TilesetStore {
  /** The path or `s3://` URL of a version's file. */
  readonly locate = (file: PlacedFile): string => this.objects.location(fileKey(file, file.name));

  constructor(
    readonly objects: ObjectStore,
    private readonly events?: EventBus,
  ) {}

  async ids(): Promise<string[]> {
    return (await this.objects.listFolders(ROOT_PREFIX)).filter(isTilesetId);
  }

  async liveVersion(id: string): Promise<string | undefined> {
    return (await this.readPointer(id)).pointer.live;
  }

  async manifest(id: string, version: string): Promise<Manifest | undefined> {
    if (!isTilesetId(id) || !isVersionName(version)) return undefined;
    const stored = await this.objects.get(manifestKey(id, version));
    return stored && decode<Manifest>(manifestKey(id, version), stored.data, FORMAT_OF_CHANGES);
  }

  /** One that was never built has no versions. */
  async state(id: string): Promise<TilesetState> {
    const { live, history, promoted } = (await this.readPointer(id)).pointer;
    const names = await this.objects.listFolders(tilesetPrefix(id));
    const manifests = await pLimit(PARALLEL_READS).map(names, (version) => this.manifest(id, version));
    const stateOf = (version: string) => (version === live ? 'live' : promoted.includes(version) ? 'retired' : 'held');
    const versions = manifests
      .flatMap((manifest) => (manifest ? [{ ...manifest, state: stateOf(manifest.version) } as const] : []))
      .sort((a, b) => b.requestedAt.localeCompare(a.requestedAt));
    return { id, live, previous: history[0], versions };
  }

  async existing(id: string): Promise<TilesetState> {
    const state = await this.state(id);
    if (state.versions.length > 0) return state;
    const message = `No tileset "${id}" has been built. "tilewright tilesets list" shows those that have.`;
    throw new TilewrightError('not-found', 'tileset_not_found', message);
  }

  /** Stores a version, which is then held. One that exists already is left as it is. */
  async add(draft: Draft): Promise<Manifest> {
    const { tileset, version } = draft;
    const stored = await this.manifest(checkTilesetId(tileset), version);
    if (stored) return stored;
    const files: StoredFile[] = [];
    for (const [name, file] of Object.entries(draft.files)) {
      const [sha256] = await Promise.all([sha256Of(file), this.objects.putFile(fileKey(draft, name), file)]);
      files.push({ name, sizeBytes: (await fs.stat(file)).size, sha256 });
    }
    const manifest = { ...draft, files, createdAt: new Date().toISOString() };
    await this.checkFiles(manifest);
    await this.objects.put(manifestKey(tileset, version), encode(manifest, [manifest]));
    return manifest;
  }

  /**
   * Makes a version live, in one write. `objection` sees the version that it would replace, and may give a reason not
   * to, which is returned.
   */
  async promote(id: string, version: string, objection?: (live: Manifest) => string | undefined) {
    let reason: string | undefined;
    await this.changePointer(id, async (pointer) => {
      const { live, history, promoted } = pointer;
      if (live === version) return undefined;
      await this.checkServable(id, version, pointer);
      const replaced = live && objection ? await this.manifest(id, live) : undefined;
      reason = replaced && objection?.(replaced);
      if (reason) return undefined;
      const earlier = [...(live ? [live] : []), ...without(history, version)];
      return { live: version, history: earlier, promoted: [version, ...without(promoted, version)] };
    });
    return reason;
  }

  /** Each call goes one promotion further back. */
  async rollBack(id: string): Promise<void> {
    await this.changePointer(id, async (pointer) => {
      const [previous, ...history] = pointer.history;
      if (!previous) {
        const message = `No earlier live version of "${id}" is kept, so there is none to roll back to. Promote a version by its name.`;
        throw new TilewrightError('conflict', 'no_previous_version', message);
      }
      await this.checkServable(id, previous, pointer);
      return { live: previous, history };
    });
  }

  async deleteVersion(id: string, version: string): Promise<void> {
    if (!(await this.manifest(id, version))) throw versionNotFound(id, version);
    if (await this.deleteUnless(id, version, ({ live }) => live === version)) return;
    const message = `Version ${version} of "${id}" is live. Promote another first, or delete the whole tileset.`;
    throw new TilewrightError('conflict', 'version_is_live', message);
  }

  async deleteTileset(id: string): Promise<void> {
    const { versions } = await this.existing(id);
    await this.changePointer(id, async () => ({ live: undefined, history: [] }));
    for (const { version } of versions) await this.deleteVersion(id, version);
  }

  /**
   * Keeps the newest `keepVersions`, the live one and the one before it, with the files of earlier ones that they need.
   * Gives the versions that it deleted.
   */
  async prune(id: string, keepVersions: number): Promise<string[]> {
    const { versions } = await this.state(id);
    const deleted: string[] = [];
    for (const { version } of versions.slice(keepVersions)) {
      const isNeeded = ({ live, history }: Pointer) => version === live || version === history[0];
      if (await this.deleteUnless(id, version, isNeeded)) deleted.push(version);
    }
    const known = new Set(versions.flatMap(layersOf).map(({ version }) => version));
    for (const version of await this.objects.listFolders(tilesetPrefix(id))) {
      if (!isVersionName(version) || known.has(version)) continue;
      const objects = await this.objects.list(versionPrefix(id, version));
      if (objects.some(({ modifiedMs }) => Date.now() - modifiedMs < ABANDONED_AFTER_MS)) continue;
      await this.deleteUnless(id, version, ({ live }) => version === live);
    }
    return deleted;
  }

  /** The pointer is marked first, so that a promotion at the same moment either wins or is refused. */
  private async deleteUnless(id: string, version: string, isNeeded: (pointer: Pointer) => boolean): Promise<boolean> {
    const isMarked = await this.changePointer(id, async (pointer) => {
      if (isNeeded(pointer)) return undefined;
      return { history: without(pointer.history, version), deleting: [version, ...without(pointer.deleting, version)] };
    });
    if (!isMarked) return false;
    const manifest = await this.manifest(id, version);
    await this.objects.delete(manifestKey(id, version));
    await this.deleteUnneeded(id, manifest ? layersOf(manifest).map((layer) => layer.version) : [version]);
    await this.changePointer(id, async ({ deleting, promoted }) => ({
      deleting: without(deleting, version),
      promoted: without(promoted, version),
    }));
    return true;
  }

  /** Deletes what is in these versions' folders, but for what a manifest still names. */
  private async deleteUnneeded(id: string, folders: string[]): Promise<void> {
    const { versions } = await this.state(id);
    const needed = new Set(versions.flatMap(filesOf).map((file) => fileKey(file, file.name)));
    const kept = new Set(versions.map(({ version }) => version));
    // The earlier layers of a version that is kept lost all else when their own manifests went.
    const shared = new Set(versions.flatMap(layersOf).map(({ version }) => version));
    for (const version of folders) {
      if (kept.has(version) || (shared.has(version) && version !== folders.at(-1))) continue;
      for (const { key } of await this.objects.list(versionPrefix(id, version))) {
        if (!needed.has(key)) await this.objects.delete(key);
      }
    }
  }

  private async checkServable(id: string, version: string, { deleting }: Pointer): Promise<void> {
    const manifest = deleting.includes(version) ? undefined : await this.manifest(id, version);
    if (!manifest) throw versionNotFound(id, version);
    await this.checkFiles(manifest);
  }

  private async checkFiles(manifest: Manifest): Promise<void> {
    await pLimit(PARALLEL_READS).map(filesOf(manifest), async (file) => {
      const { name, sizeBytes } = file;
      const key = fileKey(file, name);
      if ((await this.objects.stat(key))?.size === sizeBytes) return;
      const message = `${key} is missing from the object store, or is not the ${sizeBytes} bytes that were written. Build it again.`;
      throw new TilewrightError('conflict', 'version_incomplete', message);
    });
  }

  private async readPointer(id: string): Promise<{ pointer: Pointer; etag?: string }> {
    const stored = await this.objects.get(pointerKey(checkTilesetId(id)));
    return { pointer: stored ? decode<Pointer>(pointerKey(id), stored.data) : EMPTY_POINTER, etag: stored?.etag };
  }

  /** Says whether `change` gave one. It is asked again if another process wrote first. */
  private async changePointer(id: string, change: (pointer: Pointer) => Promise<Partial<Pointer> | undefined>) {
    const changeId = randomBytes(8).toString('hex');
    const hasChange = ({ pointer }: { pointer: Pointer }) => pointer.changes?.includes(changeId) === true;
    const isChanged = await retry(async () => {
      const { pointer, etag } = await this.readPointer(id);
      if (hasChange({ pointer })) return true;
      const changed = await change(pointer);
      if (!changed) return false;
      const changes = [changeId, ...(pointer.changes ?? [])].slice(0, REMEMBERED_CHANGES);
      const next = { ...pointer, ...changed, revision: pointer.revision + 1, changes };
      const isWritten = await this.objects.putIf(pointerKey(id), encode(next), etag).catch(async (error: unknown) => {
        if (isUnavailable(error) && (await this.readPointer(id).then(hasChange, () => false))) return true;
        throw error;
      });
      if (isWritten) return true;
      throw new TilewrightError('conflict', 'tileset_busy', `Others keep changing the tileset "${id}". Try again.`);
    }, WHILE_BUSY);
    if (isChanged) this.events?.publish('source-changed', { source: id });
    return isChanged;
  }
}
