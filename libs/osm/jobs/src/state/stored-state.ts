// What a tileset's versions store of the tiler's state. A whole version has the state itself under `state/`, without
// the search index, which is the version's own and which no update reads, and a submitted profile under `profile/`. One that is stored as
// changes has only its change files, under `osc/`: applying them again gives the same state on any worker.
import path from 'node:path';
import { readState } from '#libs/osm/tiler';
import type { Layer, StoredFile } from '#libs/tiles/tilesets';
import { filesIn, SEARCH_FILE } from '../kinds/result-files.js';

export const STATE_FOLDER = 'state';
export const PROFILE_FOLDER = 'profile';
export const CHANGE_FILES_FOLDER = 'osc';

function under(folder: string, files: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(files).map(([name, file]) => [`${folder}/${name}`, file]));
}

/** For a draft. `parent` holds a state that was just built, and the profile's folder if that was submitted. */
export async function stateFilesIn(parent: string, hasProfile: boolean): Promise<Record<string, string>> {
  const folder = path.join(parent, STATE_FOLDER);
  const nameOf = (name: string) => (path.basename(name) === SEARCH_FILE ? SEARCH_FILE : `${STATE_FOLDER}/${name}`);
  return {
    ...Object.fromEntries(readState(folder).files.map((name) => [nameOf(name), path.join(folder, name)])),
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
