import fs from 'node:fs/promises';
import path from 'node:path';
import pLimit from 'p-limit';
import { replaceFile } from '#libs/core/files';
import { whileLocked } from '#libs/core/lock';
import { counted } from '#libs/core/text';
import { readState } from '#libs/osm/tiler';
import type { Config } from '#libs/platform/config';
import { baseOf, fileIn, layersOf, type Layer, type Manifest, type TilesetStore } from '#libs/tiles/tilesets';
import { SEARCH_FILE } from '../kinds/result-files.js';
import { lockOf, workerFolderOf } from './folders.js';
import { fetchFile } from './standalone.js';
import { CHANGE_FILES_FOLDER, filesUnder, PROFILE_FOLDER, STATE_FOLDER } from './stored-state.js';

const MARK_FILE = 'at.json';
const FORMAT = 1;
/** The part of a state that updates never change. */
const FIXED_FOLDER = 'base';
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

export interface Restoring {
  store: TilesetStore;
  /** For the change files of earlier updates. */
  scratch: string;
  apply(changeFiles: string[]): Promise<unknown>;
  log(line: string): void;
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
    await this.markAs(version, version);
  }

  async markAs(base: string, version: string | undefined): Promise<void> {
    const { baseId, revision } = await readState(this.stateFolder);
    const mark: Mark = { format: FORMAT, base, baseId, version, revision };
    await replaceFile(path.join(this.folder, MARK_FILE), JSON.stringify(mark));
  }

  /** Makes it the state of `manifest`, fetching and applying only what it lacks. */
  async bringTo(manifest: Manifest, restoring: Restoring): Promise<void> {
    const layers = layersOf(manifest);
    const base = baseOf(manifest).version;
    const mark = await this.readMark();
    const actual = mark?.base === base ? await readState(this.stateFolder).catch(() => undefined) : undefined;
    const hasBase = actual !== undefined && actual.baseId === mark?.baseId;
    const at = hasBase && actual.revision === mark.revision ? layers.findIndex((one) => one.version === mark.version) : -1;
    if (at < 0) await this.reset(manifest, hasBase, restoring);

    const missing = layers.slice(Math.max(at, 0) + 1);
    if (missing.length > 0) restoring.log(`This worker first catches up with ${counted(missing.length, 'update')}.`);
    for (const layer of missing) {
      await this.replay(manifest, layer, restoring);
      await this.markAs(base, layer.version);
    }
  }

  private async reset(manifest: Manifest, hasBase: boolean, restoring: Restoring): Promise<void> {
    const base = baseOf(manifest);
    restoring.log(`This worker ${hasBase ? 'goes back to' : 'fetches'} the state of ${base.version}.`);
    if (hasBase) await this.markAs(base.version, undefined);
    else await this.clear();
    for (const name of hasBase ? await fs.readdir(this.stateFolder) : []) {
      if (name !== FIXED_FOLDER) await fs.rm(path.join(this.stateFolder, name), { recursive: true });
    }
    const names = [STATE_FOLDER, PROFILE_FOLDER].flatMap((folder) => filesUnder(base, folder)).map(({ name }) => name);
    const wanted = names.filter((name) => !hasBase || !name.startsWith(`${STATE_FOLDER}/${FIXED_FOLDER}/`));
    const fetch = (name: string, target: string) => fetchFile(restoring.store, fileIn(manifest, name, base)!, target);
    await pLimit(PARALLEL_FILES).map(wanted, (name) => fetch(name, path.join(this.folder, name)));
    if (manifest.search) await fetch(manifest.search, path.join(this.stateFolder, SEARCH_FILE));
    await this.markAs(base.version, base.version);
  }

  private async replay(manifest: Manifest, layer: Layer, restoring: Restoring): Promise<void> {
    const folder = path.join(restoring.scratch, layer.version);
    const files = await pLimit(PARALLEL_FILES).map(filesUnder(layer, CHANGE_FILES_FOLDER), async ({ name }) => {
      await fetchFile(restoring.store, fileIn(manifest, name, layer)!, path.join(folder, name));
      return path.join(folder, name);
    });
    await restoring.apply(files);
    await fs.rm(folder, { recursive: true, force: true });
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
