// Where a build in one process keeps its files. The folder is named after the output, so a later run finds it.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { hasCode, TilewrightError } from '#libs/core/errors';
import { tryLock, type FileLock } from '#libs/core/lock';
import { storeFailed } from './exchange.js';

const PREFIX = 'tilewright-build-';
const LOCK_FILE = 'lock';
const ABANDONED_AFTER_MS = 7 * 24 * 3600 * 1000;

/** In a shared temporary folder, another user may have taken the name. */
function isOwn(folder: string): boolean {
  const stats = fs.lstatSync(folder, { throwIfNoEntry: false });
  return stats?.isDirectory() === true && stats.uid === (process.getuid?.() ?? stats.uid);
}

async function removeAbandoned(storeFolder: string): Promise<void> {
  for (const name of fs.readdirSync(storeFolder).filter((each) => each.startsWith(PREFIX))) {
    const folder = path.join(storeFolder, name);
    const changedMs = fs.statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - changedMs < ABANDONED_AFTER_MS || !isOwn(folder)) continue;
    const lock = await tryLock(path.join(folder, LOCK_FILE));
    if (lock) fs.rmSync(folder, { recursive: true, force: true });
    lock?.release();
  }
}

export class WorkFolder {
  private constructor(
    readonly path: string,
    private readonly lock?: FileLock,
  ) {}

  /** Without `output`, it is a new folder that no later run will look for. */
  static async open(storeFolder: string, output?: string): Promise<WorkFolder> {
    try {
      fs.mkdirSync(storeFolder, { recursive: true });
      await removeAbandoned(storeFolder);
      const name = output && PREFIX + hash('sha256', path.resolve(output)).slice(0, 16);
      const own = name && (await WorkFolder.claim(path.join(storeFolder, name)));
      if (own) return own;
      const folder = fs.mkdtempSync(path.join(storeFolder, PREFIX));
      return new WorkFolder(folder, await tryLock(path.join(folder, LOCK_FILE)));
    } catch (cause) {
      throw cause instanceof TilewrightError ? cause : storeFailed(storeFolder, cause);
    }
  }

  /** Undefined if another build or another user has it. */
  private static async claim(folder: string): Promise<WorkFolder | undefined> {
    try {
      fs.mkdirSync(folder, { mode: 0o700 });
    } catch (error) {
      if (!hasCode(error, 'EEXIST')) throw error;
    }
    const lock = isOwn(folder) ? await tryLock(path.join(folder, LOCK_FILE)) : undefined;
    return lock && new WorkFolder(folder, lock);
  }

  private names(): string[] {
    return fs.readdirSync(this.path).filter((name) => name !== LOCK_FILE);
  }

  get bytes(): number {
    const sizeOf = (name: string) => fs.statSync(path.join(this.path, name), { throwIfNoEntry: false })?.size ?? 0;
    return this.names().reduce((sum, name) => sum + sizeOf(name), 0);
  }

  clear(): void {
    for (const name of this.names()) fs.rmSync(path.join(this.path, name), { recursive: true, force: true });
  }

  close({ keep = false } = {}): void {
    if (!keep) fs.rmSync(this.path, { recursive: true, force: true });
    this.lock?.release();
  }
}
