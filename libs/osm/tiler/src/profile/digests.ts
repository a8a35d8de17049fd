// Tells whether a profile is still the one that a build began with.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { ProfileChoice } from '#libs/osm/profile';

export type FileDigest = [file: string, digest: string];

/** Beyond this, as for a shapefile of the world, a file's size stands for its content. */
const MOST_HASHED_BYTES = 16 * 2 ** 20;

export function digestOf(file: string): string {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) return 'absent';
  return stats.size > MOST_HASHED_BYTES ? `${stats.size} bytes` : hash('sha256', fs.readFileSync(file));
}

/** Of the content of the profile's own files, wherever they lie. */
export const profileDigestOf = (choice: ProfileChoice) =>
  digestsOf(choice)
    .map(([, digest]) => digest)
    .join();

/** The profile's own files, and then those that it has read. */
export function digestsOf(choice: ProfileChoice, read: readonly string[] = []): FileDigest[] {
  const own =
    choice.kind === 'lua' ? [choice.processFile, choice.configFile] : choice.kind === 'javascript' ? [choice.file] : [];
  const files = new Set([...own, ...read].map((file) => path.resolve(file)));
  return [...files].map((file): FileDigest => [file, digestOf(file)]).filter(([, digest]) => digest !== 'absent');
}
