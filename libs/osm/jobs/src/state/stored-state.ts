// What a tileset's versions store of the tiler's state. A whole version has the state itself under `state/`, without
// the search index, which the version has anyway, and a submitted profile under `profile/`. One that is stored as
// changes has only its change files, under `osc/`: applying them again gives the same state on any worker.
import path from 'node:path';
import type { Layer, StoredFile } from '#libs/tiles/tilesets';
import { filesIn, SEARCH_FILE } from '../kinds/result-files.js';

export const STATE_FOLDER = 'state';
export const PROFILE_FOLDER = 'profile';
export const CHANGE_FILES_FOLDER = 'osc';

function under(folder: string, files: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(files).map(([name, file]) => [`${folder}/${name}`, file]));
}

/** For a draft. `parent` holds the state's folder, and the profile's if that was submitted. */
export async function stateFilesIn(parent: string, hasProfile: boolean): Promise<Record<string, string>> {
  const { [SEARCH_FILE]: search, ...state } = await filesIn(path.join(parent, STATE_FOLDER));
  return {
    ...(search && { [SEARCH_FILE]: search }),
    ...under(STATE_FOLDER, state),
    ...(hasProfile && under(PROFILE_FOLDER, await filesIn(path.join(parent, PROFILE_FOLDER)))),
  };
}

/** For a draft. They keep their order. */
export function changeFilesFor(files: string[]): Record<string, string> {
  const named = files.map((file, at) => [`${at}${/\.gz$/i.test(file) ? '.osc.gz' : '.osc'}`, file] as const);
  return under(CHANGE_FILES_FOLDER, Object.fromEntries(named));
}

export function filesUnder({ files }: Layer, folder: string): StoredFile[] {
  return files.filter(({ name }) => name.startsWith(`${folder}/`));
}
