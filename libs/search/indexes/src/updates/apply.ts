import fs from 'node:fs/promises';
import { builtFile } from '#libs/core/files';
import { SideThread } from '#libs/core/workers';

export interface ApplyTask {
  file: string;
  changeFiles: string[];
}

/** It outlasts the minute between two updates, as its start costs more than most of them. */
const thread = new SideThread<ApplyTask, unknown>(builtFile('libs/search/indexes/src/updates/apply.worker.js'), {
  idleMs: 150_000,
  taskTimeoutMs: 6 * 3600_000,
});

/** Applies files of `writeIndexChanges` in order, on a side thread. */
export async function applyIndexChanges(file: string, changeFiles: string[]): Promise<void> {
  if (changeFiles.length > 0) await thread.run({ file, changeFiles });
}

/** A copy that can be written to, which shares its blocks with the original where the file system can. */
export async function copyIndex(from: string, to: string): Promise<void> {
  await fs.copyFile(from, to, fs.constants.COPYFILE_FICLONE);
  await fs.chmod(to, 0o644);
}
