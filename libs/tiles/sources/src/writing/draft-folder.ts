import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { makeDraftFolder, moveIntoPlace, syncFile } from '#libs/core/files';
import { whileLocked } from '#libs/core/lock';
import { isRemote, localPathOf } from '../location.js';

const SYNC_INTERVAL_MS = 100;

const unfinished = new Set<DraftFolder>();
process.on('exit', () => unfinished.forEach((draftFolder) => draftFolder.remove()));

/** The hidden folder in which an archive is made. It is beside the output, so that one rename puts the result in place. */
export class DraftFolder {
  readonly path: string;
  /** Where to write the archive. */
  readonly draft: string;
  /** Undefined when the archive goes to S3. */
  private readonly target?: string;

  /** `lastingFolder` is used in place of a new one, and is its owner's to remove. */
  constructor(
    private readonly location: string,
    private readonly lastingFolder?: string,
    tag?: string,
  ) {
    if (/^https?:/i.test(location)) throw new Error('an archive can only be written to a path or to s3://');
    if (!isRemote(location)) {
      this.target = localPathOf(location);
      if (fs.statSync(this.target, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
    }
    const parent = this.target ? path.dirname(this.target) : os.tmpdir();
    fs.mkdirSync(parent, { recursive: true });
    this.path = lastingFolder ?? makeDraftFolder(parent, tag);
    this.draft = path.join(this.path, 'draft');
    fs.rmSync(this.draft, { force: true });
    unfinished.add(this);
  }

  /** Has writers that add to one local archive take turns, so that none loses what another added. */
  inTurn(work: () => Promise<void>): Promise<void> {
    if (!this.target) return work();
    return whileLocked(path.join(path.dirname(this.target), `.${path.basename(this.target)}.lock`), work);
  }

  /** Has the disk take the draft while `write` still makes it, so that `publish` has little left to wait for. */
  async drafting(write: () => Promise<void>): Promise<void> {
    if (!this.target) return write();
    let syncing: Promise<void> | undefined;
    // A disk's failure is reported only once, so it must not be lost here.
    let failure: Error | undefined;
    const timer = setInterval(() => {
      if (!fs.existsSync(this.draft)) return;
      syncing ??= syncFile(this.draft)
        .catch((error: Error) => void (failure ??= error))
        .finally(() => (syncing = undefined));
    }, SYNC_INTERVAL_MS);
    await write().finally(() => clearInterval(timer));
    await syncing;
    if (failure) throw failure;
  }

  /** `sidecars` are the suffixes of files that belong to an earlier output, and would corrupt the new one. */
  async publish(sidecars: readonly string[]): Promise<void> {
    if (!this.target) return (await import('#libs/platform/storage')).uploadFile(this.draft, this.location);
    const beforeRename = () => sidecars.forEach((suffix) => fs.rmSync(this.target + suffix, { force: true }));
    await moveIntoPlace(this.draft, this.target, { beforeRename });
  }

  remove(): void {
    unfinished.delete(this);
    fs.rmSync(this.lastingFolder ? this.draft : this.path, { recursive: true, force: true });
  }
}
