import fs from 'node:fs/promises';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { replaceFile } from '#libs/core/files';
import type { ObjectStore } from '#libs/platform/storage';
import { sha256Of } from './digest.js';
import {
  decode,
  encode,
  fileKey,
  FORMAT_OF_CHANGES,
  type Manifest,
  type PlacedFile,
  type StoredFile,
} from './layout.js';

const SNAPSHOT = 'live.json';
/** A copy outlasts its last use by this long, for readers that still have its path and for a quick rollback. */
const UNUSED_AFTER_MS = 10 * 60_000;
/** An object that is wrong stays wrong, and may be gigabytes to download again. */
const REJECTED_FOR_MS = 10 * 60_000;

export function notAsWritten(key: string): TilewrightError {
  const message = `${key} is missing from the object store, or is not what was written. Build it again.`;
  return new TilewrightError('upstream', 'version_incomplete', message);
}

const copyName = ({ sha256, name }: StoredFile) => sha256 + path.extname(name);

/** A replica's copies of files in a remote store, named by their content, and its note of what was live. */
export class LocalCopies {
  private readonly fetching = new Map<string, Promise<string>>();
  private readonly usedAtMs = new Map<string, number>();
  /** When each object was last found to be wrong. */
  private readonly rejectedAtMs = new Map<string, number>();
  private snapshot?: string;

  constructor(
    private readonly folder: string,
    private readonly signal: AbortSignal,
  ) {}

  /** The path of the copy, if there is one. */
  async find(file: StoredFile): Promise<string | undefined> {
    this.noteUse([file]);
    const copy = path.join(this.folder, copyName(file));
    return (await fs.stat(copy).catch(() => undefined))?.size === file.sizeBytes ? copy : undefined;
  }

  /** Callers share one download. */
  fetch(objects: ObjectStore, file: PlacedFile): Promise<string> {
    const name = copyName(file);
    let copy = this.fetching.get(name);
    if (!copy) {
      copy = this.download(objects, fileKey(file, file.name), file).finally(() => this.fetching.delete(name));
      this.fetching.set(name, copy);
    }
    return copy;
  }

  noteUse(files: StoredFile[]): void {
    for (const file of files) this.usedAtMs.set(copyName(file), Date.now());
  }

  async removeUnused(): Promise<void> {
    if (this.fetching.size > 0) return;
    for (const name of await fs.readdir(this.folder).catch(() => [])) {
      if (!this.usedAtMs.has(name)) this.usedAtMs.set(name, Date.now());
      if (name === SNAPSHOT || Date.now() - this.usedAtMs.get(name)! < UNUSED_AFTER_MS) continue;
      this.usedAtMs.delete(name);
      await fs.rm(path.join(this.folder, name), { force: true });
    }
  }

  async writeSnapshot(live: Manifest[]): Promise<void> {
    const text = encode({ live }, live);
    if (text === this.snapshot) return;
    await replaceFile(path.join(this.folder, SNAPSHOT), text);
    this.snapshot = text;
  }

  /** Undefined if there is none that this release can read. */
  readSnapshot(): Promise<Manifest[] | undefined> {
    return fs
      .readFile(path.join(this.folder, SNAPSHOT))
      .then((data) => decode<{ live: Manifest[] }>(SNAPSHOT, data, FORMAT_OF_CHANGES).live)
      .catch(() => undefined);
  }

  private async download(objects: ObjectStore, key: string, file: StoredFile): Promise<string> {
    const present = await this.find(file);
    if (present) return present;
    if (Date.now() - (this.rejectedAtMs.get(key) ?? 0) < REJECTED_FOR_MS) throw notAsWritten(key);
    const copy = path.join(this.folder, copyName(file));
    const { signal } = this;
    await replaceFile(copy, async (draft) => {
      const body = await objects.getStream(key, { signal });
      if (body) await fs.writeFile(draft, body, { signal });
      if (body && (await sha256Of(draft)) === file.sha256) return;
      this.rejectedAtMs.set(key, Date.now());
      throw notAsWritten(key);
    });
    this.noteUse([file]);
    return copy;
  }
}
