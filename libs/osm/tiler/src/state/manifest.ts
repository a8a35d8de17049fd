// A state is a folder. Its manifest names the one base that counts, so a new base takes over by one rename:
//
//   state.json                  the manifest
//   base-ID/…                   work files of the build, which never change: objects, cells and tiles
//   base-ID/changes.sqlite      all that updates have changed since
//   base-ID/search.sqlite       the search index
import fs from 'node:fs';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { tryLock } from '#libs/core/lock';
import type { Shaping } from '../options.js';

export const STATE_FORMAT = 1;
export const MANIFEST_FILE = 'state.json';
export const CHANGES_FILE = 'changes.sqlite';
export const BASE_FOLDER = /^base-[0-9a-f]{16}$/;
const LOCK_FILE = 'lock';

export interface Manifest {
  format: number;
  /** Of Tilewright. */
  release: string;
  engine: number;
  baseId: string;
  shaping: Shaping;
  /** Where the profile ran. */
  profileFolder: string;
  hasSearch: boolean;
  /** The base has copies of these, by these names. */
  waterPolygonsFile?: string;
  qrankFile?: string;
}

export const baseFolderOf = (folder: string, { baseId }: Pick<Manifest, 'baseId'>) =>
  path.join(folder, `base-${baseId}`);

export function badState(folder: string, problem: string, code = 'state_invalid'): TilewrightError {
  return new TilewrightError('invalid', code, `The state in ${folder} ${problem}.`);
}

export function readManifest(folder: string): Manifest {
  const file = path.join(folder, MANIFEST_FILE);
  if (!fs.existsSync(file)) {
    const message = `There is no state in ${folder}. Make one with: tilewright build INPUT --output FILE --state ${folder}`;
    throw new TilewrightError('not-found', 'state_not_found', message);
  }
  let manifest: Manifest | null = null;
  try {
    manifest = JSON.parse(fs.readFileSync(file, 'utf8')) as Manifest | null;
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  if (typeof manifest?.format !== 'number') throw badState(folder, `has a damaged ${MANIFEST_FILE}. Build it again`);
  if (manifest.format === STATE_FORMAT) return manifest;
  throw badState(
    folder,
    `has format ${manifest.format}, from release ${manifest.release}. Use that release, or build it again`,
    'state_too_new',
  );
}

/** Fails now if a build could not leave its state there. */
export function checkStateFolder(folder: string): void {
  const stats = fs.statSync(folder, { throwIfNoEntry: false });
  const isOurs = (name: string) =>
    [MANIFEST_FILE, LOCK_FILE, 'lost+found'].includes(name) || BASE_FOLDER.test(name) || name.startsWith('.');
  if (!stats || (stats.isDirectory() && fs.readdirSync(folder).every(isOurs))) return;
  const message = `${folder} has other things in it. Give --state a folder of its own.`;
  throw new TilewrightError('invalid', 'state_folder_in_use', message);
}

/** One build or update has a state at a time. */
export async function withState<Result>(folder: string, work: () => Promise<Result>): Promise<Result> {
  fs.mkdirSync(folder, { recursive: true });
  const lock = await tryLock(path.join(folder, LOCK_FILE));
  if (!lock)
    throw new TilewrightError(
      'conflict',
      'state_busy',
      `Another build or update has the state in ${folder}. Wait for it to end.`,
    );
  try {
    return await work();
  } finally {
    lock.release();
  }
}
