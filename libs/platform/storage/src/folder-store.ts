import { hash } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode, messageOf, TilewrightError, toTilewrightError } from '#libs/core/errors';
import { createFile, replaceFile } from '#libs/core/files';
import { checkKey, checkPrefix, compareKeys, RESERVED_PREFIX } from './keys.js';
import type {
  Body,
  ObjectInfo,
  ObjectStore,
  SmallBody,
  StoredObject,
  StreamOptions,
  TransferOptions,
} from './store.js';

const LOCK_POLL_MS = 10;

/** A lock is held for one small write, so one this old was left by a process that died. */
const LOCK_ABANDONED_MS = 10_000;

/** Turns the errors that mean "nothing is there" into undefined. */
async function unlessAbsent<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EISDIR'].some((code) => hasCode(error, code))) return undefined;
    throw error;
  }
}

async function withLock<T>(file: string, work: () => Promise<T>): Promise<T> {
  const lock = path.join(path.dirname(file), `${RESERVED_PREFIX}lock-${path.basename(file)}`);
  for (;;) {
    try {
      await createFile(lock);
      break;
    } catch (error) {
      if (!hasCode(error, 'EEXIST') || (error as NodeJS.ErrnoException).syscall !== 'open') throw error;
      const held = await unlessAbsent(fs.stat(lock));
      if (held && Date.now() - held.mtimeMs > LOCK_ABANDONED_MS) await fs.rm(lock, { force: true });
      else await sleep(LOCK_POLL_MS);
    }
  }
  return work().finally(() => fs.rm(lock, { force: true }));
}

/** Keeps each object as a file. Several processes may share the folder. */
export class FolderStore implements ObjectStore {
  private readonly root: string;

  constructor(folder: string) {
    this.root = path.resolve(folder);
  }

  location(key: string): string {
    return path.join(this.root, checkKey(key));
  }

  localPath(key: string): string {
    return this.location(key);
  }

  put(key: string, body: Body, { signal }: TransferOptions = {}): Promise<void> {
    return this.explained(key, () => replaceFile(this.location(key), (draft) => fs.writeFile(draft, body, { signal })));
  }

  putFile(key: string, file: string, { signal }: TransferOptions = {}): Promise<void> {
    return this.explained(key, () =>
      replaceFile(this.location(key), async (draft) => {
        await fs.copyFile(file, draft, fs.constants.COPYFILE_FICLONE);
        signal?.throwIfAborted();
      }),
    );
  }

  putIf(key: string, body: SmallBody, etag: string | undefined): Promise<boolean> {
    return this.explained(key, () =>
      withLock(this.location(key), async () => {
        if ((await this.get(key))?.etag !== etag) return false;
        await this.put(key, body);
        return true;
      }),
    );
  }

  get(key: string): Promise<StoredObject | undefined> {
    return this.explained(key, async () => {
      const data = await unlessAbsent(fs.readFile(this.location(key)));
      return data && { data, etag: hash('sha256', data) };
    });
  }

  getStream(
    key: string,
    { offset = 0, length = Infinity, signal }: StreamOptions = {},
  ): Promise<AsyncIterable<Uint8Array> | undefined> {
    return this.explained(key, async () => {
      const handle = (await this.stat(key)) && (await unlessAbsent(fs.open(this.location(key))));
      return handle?.createReadStream({ start: offset, end: offset + length - 1, signal });
    });
  }

  stat(key: string): Promise<ObjectInfo | undefined> {
    return this.explained(key, async () => {
      const stats = await unlessAbsent(fs.stat(this.location(key)));
      return stats?.isFile() ? { key, size: stats.size, modifiedMs: stats.mtimeMs } : undefined;
    });
  }

  list(prefix: string): Promise<ObjectInfo[]> {
    return this.explained(prefix, async () => {
      const objects: ObjectInfo[] = [];
      for await (const key of this.keysWith(checkPrefix(prefix))) {
        const info = await this.stat(key);
        if (info) objects.push(info);
      }
      return objects.sort((a, b) => compareKeys(a.key, b.key));
    });
  }

  listFolders(prefix: string): Promise<string[]> {
    return this.explained(prefix, async () => {
      const entries = await this.entriesOf(checkPrefix(prefix));
      return entries.flatMap((entry) => (entry.isDirectory() ? [entry.name] : [])).sort(compareKeys);
    });
  }

  delete(key: string): Promise<void> {
    return this.explained(key, async () => {
      const file = this.location(key);
      await unlessAbsent(fs.unlink(file));
      // As in S3, a folder lasts as long as something is in it.
      for (let folder = path.dirname(file); folder !== this.root; folder = path.dirname(folder)) {
        const isKept = await fs.rmdir(folder).catch(() => true);
        if (isKept) break;
      }
    });
  }

  removeUnfinished(prefix: string, startedBeforeMs: number): Promise<void> {
    return this.explained(prefix, async () => {
      const folder = path.join(this.root, checkPrefix(prefix));
      for (const name of (await unlessAbsent(fs.readdir(folder, { recursive: true }))) ?? []) {
        const file = path.join(folder, name);
        const stats = path.basename(name).startsWith(RESERVED_PREFIX) && (await unlessAbsent(fs.stat(file)));
        if (stats && stats.isFile() && stats.mtimeMs < startedBeforeMs) await fs.rm(file, { force: true });
      }
    });
  }

  private async *keysWith(prefix: string): AsyncIterable<string> {
    const folder = prefix.slice(0, prefix.lastIndexOf('/') + 1);
    for (const entry of await this.entriesOf(folder)) {
      const key = folder + entry.name;
      if (!key.startsWith(prefix)) continue;
      if (entry.isDirectory()) yield* this.keysWith(`${key}/`);
      else yield key;
    }
  }

  private async entriesOf(folder: string) {
    const entries = await unlessAbsent(fs.readdir(path.join(this.root, folder), { withFileTypes: true }));
    return (entries ?? []).filter(({ name }) => !name.startsWith(RESERVED_PREFIX));
  }

  private async explained<T>(key: string, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      if (!(cause instanceof Error && 'syscall' in cause)) throw toTilewrightError(cause);
      const remedy = "Check [storage] url, and the folder's permissions and free space.";
      const message = `The store failed on "${key}" (${messageOf(cause)}). ${remedy}`;
      throw new TilewrightError('internal', 'storage_failed', message, { cause });
    }
  }
}
