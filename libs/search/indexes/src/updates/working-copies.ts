import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import path from 'node:path';
import pLimit from 'p-limit';
import { messageOf } from '#libs/core/errors';
import { tryLock, type FileLock } from '#libs/core/lock';
import { warnOnce } from '#libs/core/telemetry';
import { searchFilesOf, type Manifest, type PlacedFile } from '#libs/tiles/tilesets';
import type { OpenFiles } from '../open-files.js';
import { applyIndexChanges, copyIndex } from './apply.js';

interface Copy {
  file: string;
  /** The digests of the index that it was copied from, and of each file of changes that it has had since. */
  digests: string[];
}

const digestsOf = (manifest: Manifest) => searchFilesOf(manifest).map(({ sha256 }) => sha256);
const leadsTo = (copy: Copy, digests: string[]) => copy.digests.every((digest, at) => digest === digests[at]);
const keyOf = (digests: string[]) => digests.map((digest) => digest.slice(0, 16)).join();

/** Versions with the same index have the same key, so an update that changes no place leaves the index open. */
export const indexKeyOf = (manifest: Manifest) => keyOf(digestsOf(manifest));

/**
 * The search indexes of versions that are stored as changes. An index cannot be changed while it answers, so two copies
 * take turns: one serves the live version, and the other is brought up to the next. Only a version that no spare copy
 * leads to, as after a rollback, needs its base copied again.
 */
export class WorkingCopies {
  private readonly copies = new Set<Copy>();
  private readonly inTurn = pLimit(1);
  private own?: { folder: string; lock: FileLock };

  /** Each process has a folder of its own in `root`. */
  constructor(
    private readonly root: string,
    private readonly localFile: (file: PlacedFile) => Promise<string>,
    private readonly open: Pick<OpenFiles, 'has' | 'takeBack'>,
  ) {}

  /** It stays as it is while `OpenFiles` has it under the version's key. */
  fileOf(manifest: Manifest): Promise<string> {
    return this.inTurn(async () => {
      const digests = digestsOf(manifest);
      const same = [...this.copies].find((copy) => keyOf(copy.digests) === keyOf(digests));
      if (same) return same.file;
      const changeFiles: string[] = [];
      const copy = (await this.takeSpare(digests)) ?? (await this.copyBase(manifest));
      // A query that still has the old path must fail, and not answer from another version.
      const file = await this.newFile();
      try {
        for (const one of searchFilesOf(manifest).slice(copy.digests.length))
          changeFiles.push(await this.localFile(one));
        await fs.rename(copy.file, file);
        await applyIndexChanges(file, changeFiles);
      } catch (error) {
        await Promise.all([copy.file, file].map((one) => fs.rm(one, { force: true })));
        throw error;
      }
      this.copies.add({ file, digests });
      return file;
    });
  }

  /** Leaves each of these versions a spare copy for its next update, and deletes the copies that nothing needs. */
  async prepareFor(manifests: Manifest[]): Promise<void> {
    const prepare = async () => {
      const needed = new Set<Copy>();
      for (const manifest of manifests) {
        const digests = digestsOf(manifest);
        const leading = this.leadingTo(digests);
        const own = digests.length > 1 ? leading.find((copy) => copy.digests.length === digests.length) : undefined;
        const spare = leading.find((copy) => copy !== own) ?? (await this.copyBase(manifest));
        for (const copy of own ? [own, spare] : [spare]) needed.add(copy);
        this.copies.add(spare);
      }
      for (const copy of this.copies) {
        if (needed.has(copy) || this.isOpen(copy)) continue;
        this.copies.delete(copy);
        await fs.rm(copy.file, { force: true });
      }
    };
    await this.inTurn(prepare).catch((error: unknown) =>
      warnOnce(`No copy of a search index is ready for the next update: ${messageOf(error)}`),
    );
  }

  close(): Promise<void> {
    return this.inTurn(async () => {
      if (!this.own) return;
      // Some systems keep a file that is open. The next process removes it.
      await fs.rm(this.own.folder, { recursive: true, force: true }).catch(() => undefined);
      this.own.lock.release();
      this.own = undefined;
      this.copies.clear();
    });
  }

  /** A base itself is served from its own file, and never from a copy. */
  private isOpen({ digests }: Copy): boolean {
    return digests.length > 1 && this.open.has(keyOf(digests));
  }

  /** The nearest first. */
  private leadingTo(digests: string[]): Copy[] {
    return [...this.copies]
      .filter((copy) => leadsTo(copy, digests))
      .sort((a, b) => b.digests.length - a.digests.length);
  }

  private async takeSpare(digests: string[]): Promise<Copy | undefined> {
    for (const copy of this.leadingTo(digests)) {
      if (this.isOpen(copy) && !(await this.open.takeBack(keyOf(copy.digests)))) continue;
      this.copies.delete(copy);
      return copy;
    }
    return undefined;
  }

  private async copyBase(manifest: Manifest): Promise<Copy> {
    const base = searchFilesOf(manifest)[0]!;
    const file = await this.newFile();
    await copyIndex(await this.localFile(base), file);
    return { file, digests: [base.sha256] };
  }

  private async newFile(): Promise<string> {
    this.own ??= await this.claimFolder();
    return path.join(this.own.folder, `${randomUUID()}.sqlite`);
  }

  /** It also removes what processes that were killed have left. */
  private async claimFolder(): Promise<{ folder: string; lock: FileLock }> {
    await fs.mkdir(this.root, { recursive: true });
    for (const entry of await fs.readdir(this.root, { withFileTypes: true })) {
      const folder = path.join(this.root, entry.name);
      const lock = entry.isDirectory() && (await tryLock(`${folder}.lock`));
      if (lock) await fs.rm(folder, { recursive: true, force: true }).finally(() => lock.release());
    }
    const folder = path.join(this.root, randomUUID());
    const lock = (await tryLock(`${folder}.lock`))!;
    await fs.mkdir(folder);
    return { folder, lock };
  }
}
