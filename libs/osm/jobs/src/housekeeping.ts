import fs from 'node:fs/promises';
import path from 'node:path';
import { isFinished, WORK_PREFIX, workPrefixOf } from '#libs/platform/jobs';
import { spoolFolderOf, UPLOAD_PREFIX, uploadNameOf } from './inputs/uploads.js';
import { downloadsFolderOf, type BuildStores } from './stores.js';

/** The bucket may hold other programs' objects too, whose uploads are not ours to end. */
const OWN_PREFIXES = ['jobs/', 'tilesets/', 'uploads/'];
const ABANDONED_AFTER_MS = 24 * 3600_000;

/** Deletes the work files of jobs that have ended, and the uploads that are old and that no job or schedule needs. */
export async function removeLeftovers(stores: BuildStores, keepUploadsMs: number): Promise<void> {
  const { objects } = stores.tilesets;
  const isOld = (modifiedMs: number) => Date.now() - modifiedMs > keepUploadsMs;
  // Listed before the records are read, so that nothing here belongs to a job which is newer than those.
  const [work, uploads] = await Promise.all([objects.list(WORK_PREFIX), objects.list(UPLOAD_PREFIX)]);
  const jobs = await stores.jobs.records.all({ orFail: true });
  const unfinished = jobs.filter((job) => !isFinished(job));
  const retryable = jobs.filter((job) => job.state !== 'succeeded' && !isOld(Date.parse(job.finishedAt ?? '')));
  const requests = JSON.stringify([...retryable, ...(await stores.schedules.list({ orFail: true }))]);

  for (const { key } of work) {
    if (!unfinished.some((job) => key.startsWith(workPrefixOf(job)))) await objects.delete(key);
  }
  for (const { key, modifiedMs } of uploads) {
    if (isOld(modifiedMs) && !requests.includes(uploadNameOf(key))) await objects.delete(key);
  }
  for (const spool of [spoolFolderOf(stores), downloadsFolderOf(stores)]) {
    for (const name of await fs.readdir(spool).catch(() => [])) {
      const stats = await fs.stat(path.join(spool, name)).catch(() => undefined);
      if (stats && isOld(stats.mtimeMs)) await fs.rm(path.join(spool, name), { recursive: true, force: true });
    }
  }
  for (const prefix of OWN_PREFIXES) await objects.removeUnfinished(prefix, Date.now() - ABANDONED_AFTER_MS);
}
