// Write, sync, rename: after a crash or a failure, a file is the old one or the new one, and never a part.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { hasCode } from '#libs/core/errors';
import { retry } from '#libs/core/retry';

/** Starts the name of a draft, which a crash may leave beside its file. */
export const DRAFT_PREFIX = '.tilewright-';

export interface ReplaceOptions {
  /** False leaves it to the system when the disk gets the file. That is for what can be made again after a power cut. */
  sync?: boolean;
  /** Its permissions, which the draft has from the start. */
  mode?: number;
  /** Runs in one step with the rename: nothing else in this thread comes between them. It may throw to prevent it. */
  beforeRename?: () => void;
}

/** Some systems cannot sync a folder, and another process may have removed it. */
const UNSYNCABLE_FOLDER_CODES = ['EINVAL', 'ENOTSUP', 'EISDIR', 'EPERM', 'EACCES', 'EBADF', 'ENOENT'];

const draftFolderPrefixOf = (tag?: string) => `${DRAFT_PREFIX}draft-${tag === undefined ? '' : `${tag}-`}`;

/** A new hidden folder in `parent`. With a tag, `removeDraftFolders` finds it after a kill. */
export function makeDraftFolder(parent: string, tag?: string): string {
  fs.mkdirSync(parent, { recursive: true });
  return fs.mkdtempSync(path.join(parent, draftFolderPrefixOf(tag)));
}

/** Nobody else may be using the tag, which is of letters and digits. */
export function removeDraftFolders(parent: string, tag: string): void {
  const names = fs.statSync(parent, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(parent) : [];
  for (const name of names.filter((each) => each.startsWith(draftFolderPrefixOf(tag))))
    fs.rmSync(path.join(parent, name), { recursive: true, force: true });
}

export async function syncFile(file: string): Promise<void> {
  // Only Windows needs the right to write, which the copy of a read-only file lacks.
  const handle = await fs.promises.open(file, process.platform === 'win32' ? 'r+' : 'r');
  await handle.sync().finally(() => handle.close());
}

function syncFolder(folder: string): Promise<void> {
  return syncFile(folder).catch((error: unknown) => {
    if (!UNSYNCABLE_FOLDER_CODES.some((code) => hasCode(error, code))) throw error;
  });
}

/** Creates a file that must not exist yet, with its folders. Gives the outermost folder that it had to make. */
export async function createFile(
  file: string,
  data: string | Uint8Array = '',
  mode?: number,
): Promise<string | undefined> {
  let firstMade: string | undefined;
  let attempts = 0;
  const create = async () => {
    if (attempts++ > 0) firstMade = (await fs.promises.mkdir(path.dirname(file), { recursive: true })) ?? firstMade;
    await fs.promises.writeFile(file, data, { flag: 'wx', mode });
  };
  // Another process may remove the folders again while they are empty.
  await retry(create, { retries: 5, retryIf: (error) => hasCode(error, 'ENOENT') });
  return firstMade;
}

/** Syncs a finished draft, renames it to `file` on the same file system, and syncs the folder. */
export async function moveIntoPlace(draft: string, file: string, options: ReplaceOptions = {}): Promise<void> {
  const { sync = true, beforeRename } = options;
  if (sync) await syncFile(draft);
  if (beforeRename) {
    beforeRename();
    fs.renameSync(draft, file);
  } else {
    await fs.promises.rename(draft, file);
  }
  if (sync) await syncFolder(path.dirname(file));
}

/** Writes `file` whole, with its folders. `content` is the data, or a function that fills an empty draft beside it. */
export async function replaceFile(
  file: string,
  content: string | Uint8Array | ((draft: string) => Promise<unknown>),
  options: ReplaceOptions = {},
): Promise<void> {
  const draft = path.resolve(path.dirname(file), DRAFT_PREFIX + randomUUID());
  try {
    const firstMade = await createFile(draft, typeof content === 'function' ? '' : content, options.mode);
    if (typeof content === 'function') await content(draft);
    await moveIntoPlace(draft, file, options);
    if (!firstMade || options.sync === false) return;
    // A new folder is itself an entry in the one above it.
    for (let made = path.dirname(draft); made.length >= firstMade.length; made = path.dirname(made)) {
      await syncFolder(path.dirname(made));
    }
  } catch (error) {
    await fs.promises.rm(draft, { force: true }).catch(() => undefined);
    throw error;
  }
}
