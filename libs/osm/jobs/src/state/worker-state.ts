import fs from 'node:fs/promises';
import path from 'node:path';
import pLimit from 'p-limit';
import { replaceFile, syncFile } from '#libs/core/files';
import { whileLocked } from '#libs/core/lock';
import { readState } from '#libs/osm/tiler';
import type { Config } from '#libs/platform/config';
import { baseOf, fileIn, layersOf, type Manifest, type TilesetStore } from '#libs/tiles/tilesets';
import { filesIn, SEARCH_FILE } from '../kinds/result-files.js';
import { lockOf, workerFolderOf } from './folders.js';
import { fetchFile } from './standalone.js';
import { CHANGE_FILES_FOLDER, filesUnder, PROFILE_FOLDER, STATE_FOLDER } from './stored-state.js';

const MARK_FILE = 'at.json';
const FORMAT = 1;
/** The one file of a state that an update changes, with its journals. */
const CHANGING = /changes\.sqlite[^/]*$/;
const PARALLEL_FILES = 4;

/** Says which version the state is of. It counts only while the state itself has this base and revision. */
interface Mark {
  format: number;
  /** The whole version that the state came from. */
  base: string;
  baseId: string;
  /** Absent while the state is being put back to its base. */
  version?: string;
  revision: number;
}

/** An update that the state has yet to take. */
export interface EarlierUpdate {
  version: string;
  /** Brings its change files to this machine. */
  fetch(folder: string): Promise<string[]>;
}

function factsOf(stateFolder: string): Pick<Mark, 'baseId' | 'revision'> | undefined {
  try {
    return readState(stateFolder);
  } catch {
    // It is fetched again, and what is wrong with that is reported.
    return undefined;
  }
}

/** This worker's copy of a tileset's state. A job that is killed leaves it either right or known to be wrong. */
export class WorkerState {
  readonly stateFolder: string;
  readonly profileFolder: string;

  private constructor(readonly folder: string) {
    this.stateFolder = path.join(folder, STATE_FOLDER);
    this.profileFolder = path.join(folder, PROFILE_FOLDER);
  }

  /** No other process has it until `work` settles. */
  static async use<T>(config: Config, tileset: string, work: (state: WorkerState) => Promise<T>): Promise<T> {
    const folder = workerFolderOf(config, tileset);
    await fs.mkdir(path.dirname(folder), { recursive: true });
    return whileLocked(lockOf(folder), () => work(new WorkerState(folder)));
  }

  /** Takes over what a build has left in `scratch`, and has stored as `version`. */
  async adopt(scratch: string, version: string, hasProfile: boolean): Promise<void> {
    await this.clear();
    for (const name of hasProfile ? [STATE_FOLDER, PROFILE_FOLDER] : [STATE_FOLDER])
      await fs.rename(path.join(scratch, name), path.join(this.folder, name));
    await this.markAsBase(version);
  }

  /** For a state that was just built. */
  async markAsBase(version: string): Promise<void> {
    await this.remove((name) => path.basename(name) === SEARCH_FILE);
    await this.markAs(version, version);
  }

  async markAs(base: string, version: string | undefined): Promise<void> {
    const { baseId, revision } = readState(this.stateFolder);
    const mark: Mark = { format: FORMAT, base, baseId, version, revision };
    await replaceFile(path.join(this.folder, MARK_FILE), JSON.stringify(mark));
  }

  /** Makes it the state of `manifest` or of one of its layers, fetching only what it lacks. Gives the updates after that. */
  async restore(store: TilesetStore, manifest: Manifest, log: (line: string) => void): Promise<EarlierUpdate[]> {
    const layers = layersOf(manifest);
    const base = baseOf(manifest).version;
    const mark = await this.readMark();
    const actual = mark?.base === base ? factsOf(this.stateFolder) : undefined;
    const hasBase = actual !== undefined && actual.baseId === mark?.baseId;
    const at =
      hasBase && actual.revision === mark.revision ? layers.findIndex((one) => one.version === mark.version) : -1;
    if (at < 0) {
      log(`This worker ${hasBase ? 'goes back to' : 'fetches'} the state of ${base}.`);
      await this.reset(store, manifest, hasBase);
    }
    return layers.slice(Math.max(at, 0) + 1).map((layer) => ({
      version: layer.version,
      fetch: (folder) =>
        pLimit(PARALLEL_FILES).map(filesUnder(layer, CHANGE_FILES_FOLDER), async ({ name }) => {
          await fetchFile(store, fileIn(manifest, name, layer)!, path.join(folder, name));
          return path.join(folder, name);
        }),
    }));
  }

  private async reset(store: TilesetStore, manifest: Manifest, hasBase: boolean): Promise<void> {
    const base = baseOf(manifest);
    if (hasBase) {
      await this.markAs(base.version, undefined);
      await this.remove((name) => CHANGING.test(name));
    } else {
      await this.clear();
    }
    const all = [STATE_FOLDER, PROFILE_FOLDER].flatMap((folder) => filesUnder(base, folder));
    await pLimit(PARALLEL_FILES).map(
      all.filter(({ name }) => !hasBase || CHANGING.test(name)),
      async ({ name }) => {
        const file = path.join(this.folder, name);
        await fetchFile(store, fileIn(manifest, name, base)!, file);
        await syncFile(file);
      },
    );
    await this.markAs(base.version, base.version);
  }

  private async remove(matches: (name: string) => boolean): Promise<void> {
    for (const [name, file] of Object.entries(await filesIn(this.stateFolder))) if (matches(name)) await fs.rm(file);
  }

  /** The mark goes first. */
  private async clear(): Promise<void> {
    await fs.rm(path.join(this.folder, MARK_FILE), { force: true });
    await fs.rm(this.folder, { recursive: true, force: true });
    await fs.mkdir(this.folder, { recursive: true });
  }

  private readMark(): Promise<Mark | undefined> {
    return fs
      .readFile(path.join(this.folder, MARK_FILE), 'utf8')
      .then((text) => JSON.parse(text) as Mark)
      .then((mark) => (mark.format === FORMAT ? mark : undefined))
      .catch(() => undefined);
  }
}
