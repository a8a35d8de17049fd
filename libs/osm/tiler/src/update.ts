// Applies OSM change files to a state, as the main thread conducts it.
import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { hasCode, TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { counted, formatDuration } from '#libs/core/text';
import type { Replication } from '#libs/osm/reader';
import { Archive } from './archive.js';
import { buildInFolder } from './build.js';
import { BuildContext, takeOverDrafts } from './context.js';
import type { ReadOptions, RunOptions } from './options.js';
import { ENGINE_VERSION } from './plan.js';
import { profileDigestOf } from './profile/digests.js';
import type { Outline } from './stages/split.js';
import { OUTLINE, SEARCH_INDEX } from './stages/task.js';
import type { ChangeCounts } from './state/incoming.js';
import { badState, baseFolderOf, readManifest, withState, type Manifest } from './state/manifest.js';
import { readState, writeArchive, type StateInfo } from './state/read-state.js';
import type { UpdateSetup, UpdateThread } from './state/update-thread.js';
import { Pool } from './threads/pool.js';
import { Exchange } from './work/exchange.js';
import { WorkFolder } from './work/work-folder.js';

export interface UpdateOptions
  extends RunOptions, Pick<ReadOptions, 'profile' | 'sandbox' | 'inputFolder' | 'searchIndexFile'> {
  stateFolder: string;
  /** OsmChange files, oldest first. With none, the state is only written out. */
  changes: string[];
  /** What the data is as of after them. By default only the time moves on, to that of their latest edit. */
  replication?: Replication;
  /** Gets the whole archive. */
  output?: string;
  /** Builds all again from the state's objects, which also takes in another profile or release. */
  rebuild?: boolean;
}

export interface UpdateSummary extends StateInfo {
  changes: ChangeCounts;
  /** Absent when all were made again. */
  changedTiles?: number;
  seconds: number;
}

const CELLS_PER_BATCH = 128;
/** A new thread keeps a second core busy for some seconds, to compile its code. So fewer cells get half the threads. */
const CELLS_FOR_ALL_THREADS = 2000;
const NO_CHANGES: ChangeCounts = { created: 0, modified: 0, deleted: 0, outdated: 0, outside: 0 };

function checkFits(
  { stateFolder, rebuild, searchIndexFile, changes, output }: UpdateOptions,
  { release, engine, hasSearch }: Manifest,
): void {
  const missing = changes.find((file) => !fs.existsSync(file));
  if (missing) throw new TilewrightError('not-found', 'osm_not_found', `There is no file ${missing}. Check the path.`);
  const taken = [...changes, searchIndexFile].filter((file) => file !== undefined).map((file) => path.resolve(file));
  if (output !== undefined && taken.includes(path.resolve(output)))
    throw new TilewrightError(
      'invalid',
      'output_conflict',
      `${output} would overwrite another file of this update. Give it a name of its own.`,
    );
  if (rebuild) return;
  if (release !== VERSION || engine !== ENGINE_VERSION) {
    const problem = `was made by release ${release} (engine ${engine}), and this is ${VERSION} (engine ${ENGINE_VERSION}). Add --rebuild once, to make all tiles with this release`;
    throw badState(stateFolder, problem, 'state_of_other_release');
  }
  if (searchIndexFile !== undefined && !hasSearch)
    throw badState(stateFolder, 'has no search index. Add --rebuild once, to make one');
}

class Update {
  private readonly pool: Pool<UpdateThread>;
  private readonly setup: UpdateSetup;

  constructor(
    private readonly options: UpdateOptions,
    private readonly context: BuildContext,
    manifest: Manifest,
    scratchFolder: string,
  ) {
    const { threads, memoryBytes, runBytes, spareBytes, youngBytes } = context.resources;
    const { stateFolder, signal, onLog, profile = manifest.shaping.profile ?? { kind: 'basemap' } } = options;
    const sandbox = options.sandbox === true || manifest.shaping.sandbox === true;
    const inputFolder = options.inputFolder ?? (sandbox ? undefined : manifest.profileFolder);
    // The profile sees only some objects, and each twice, so its side files are of no use.
    const profileFolder = fs.mkdtempSync(path.join(scratchFolder, 'side-'));
    const { hasSearch } = manifest;
    this.setup = {
      stateFolder,
      manifest,
      scratchFolder,
      runBytes,
      spareBytes,
      profile,
      profileFolder,
      inputFolder,
      sandbox,
      hasSearch,
    };
    const file = 'libs/osm/tiler/src/state/update.worker.js';
    this.pool = new Pool({
      file,
      threads: Math.ceil(threads / 2),
      heapBytes: memoryBytes,
      youngBytes,
      workerData: this.setup,
      signal,
      onLog,
    });
  }

  async run(): Promise<Pick<UpdateSummary, 'changes' | 'changedTiles'>> {
    const { pool, options, context } = this;
    let result: Pick<UpdateSummary, 'changes' | 'changedTiles'> = { changes: NO_CHANGES, changedTiles: 0 };
    if (options.changes.length > 0 || options.rebuild || options.replication) {
      context.meter.begin('scan');
      const changes = await pool.first.take(options.changes, options.replication);
      context.meter.begin('read');
      const redrawn = options.rebuild ? { obstacle: undefined } : await pool.first.redraw();
      if ('obstacle' in redrawn) {
        if (redrawn.obstacle) options.onNotice?.(`All tiles are made again, because ${redrawn.obstacle}.`);
        await this.rebuild();
        return { changes };
      }
      if (redrawn.cells.length >= CELLS_FOR_ALL_THREADS) pool.growTo(context.resources.threads);
      await Promise.all(pool.threads.map((thread) => thread.usePlan(redrawn.plan)));
      result = { changes, changedTiles: await this.retile(redrawn.cells) };
      await pool.first.commit();
    }
    await this.writeOutputs();
    return result;
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private async retile(keys: Float64Array): Promise<number> {
    const { pool } = this;
    const advance = this.context.meter.begin('tiles', keys.length);
    let changedTiles = 0;
    for (let at = 0; at < keys.length; at += CELLS_PER_BATCH) {
      const cells = await pool.first.readStaleCells([...keys.subarray(at, at + CELLS_PER_BATCH)]);
      const made = await Promise.all(pool.each(cells, (thread, cell) => thread.retile(cell)));
      await pool.first.keepRetiled(made);
      for (const { tiles } of made) changedTiles += tiles.length;
      advance(cells.length);
    }
    return changedTiles;
  }

  private async writeOutputs(): Promise<void> {
    const { context, setup } = this;
    const { stateFolder, output, searchIndexFile } = this.options;
    if (searchIndexFile !== undefined) {
      await this.pool.first.catchUpIndex();
      const index = path.join(baseFolderOf(stateFolder, setup.manifest), SEARCH_INDEX);
      await fs.promises.copyFile(index, context.draftOf(searchIndexFile), fs.constants.COPYFILE_FICLONE);
    }
    if (output !== undefined) await writeArchive(stateFolder, output, context);
  }

  private async rebuild(): Promise<void> {
    const { options, setup } = this;
    const { manifest, scratchFolder, profile, profileFolder, inputFolder, sandbox } = setup;
    const base = baseFolderOf(options.stateFolder, manifest);
    // The tileset is named after its input.
    const { name } = new Exchange({ folder: base }).trailerSync<Outline>(OUTLINE).inputs[0]!;
    const input = path.join(fs.mkdtempSync(path.join(scratchFolder, 'input-')), path.basename(name));
    const revision = await this.pool.first.writePbf(input);
    await this.pool.close();

    const inBase = (file?: string) => file && path.join(base, file);
    const baseId = hash('sha256', JSON.stringify([manifest.baseId, revision, VERSION, profileDigestOf(profile)])).slice(
      0,
      16,
    );
    await buildInFolder({
      ...{ ...manifest.shaping, ...options, profile, profileFolder, inputFolder, sandbox, onNotice: undefined },
      ...{
        inputs: [input],
        waterPolygonsFile: inBase(manifest.waterPolygonsFile),
        qrankFile: inBase(manifest.qrankFile),
      },
      output: options.output ?? path.join(scratchFolder, 'tiles.pmtiles'),
      searchIndexFile:
        options.searchIndexFile ?? (manifest.hasSearch ? path.join(scratchFolder, SEARCH_INDEX) : undefined),
      lineage: { baseId, revision },
    });
  }
}

/** Brings a state up to date, all or not at all. Its tiles are then those of a full build of the changed data. */
export async function updateTileset(options: UpdateOptions): Promise<UpdateSummary> {
  const { stateFolder, output } = options;
  readState(stateFolder);
  if (output !== undefined) await Archive.check(output);
  return withState(stateFolder, () =>
    BuildContext.use(
      { ...options, draftTag: takeOverDrafts(stateFolder, [output, options.searchIndexFile]) },
      ['scan', 'read', 'tiles', 'write'],
      async (context) => {
        const manifest = readManifest(stateFolder);
        checkFits(options, manifest);
        const scratch = await WorkFolder.open(context.resources.storeFolder);
        const update = new Update(options, context, manifest, scratch.path);
        try {
          const result = await update.run();
          return { ...readState(stateFolder), ...result, seconds: context.seconds };
        } catch (error) {
          if (hasCode(error, 'build_part_invalid'))
            throw badState(stateFolder, `is damaged: ${(error as Error).message.slice(0, -1)}`);
          throw error instanceof Error && error.name === 'SqliteError'
            ? badState(stateFolder, `cannot be changed: ${error.message}`)
            : error;
        } finally {
          await update.close();
          scratch.close();
        }
      },
    ),
  );
}

/** Lines for a person to read. */
export function describeUpdate({ changes, changedTiles, tiles, replication, seconds }: UpdateSummary): string[] {
  const { created, modified, deleted, outdated, outside } = changes;
  const made =
    changedTiles === undefined
      ? `Made all ${counted(tiles, 'tile')} again`
      : `Changed ${changedTiles.toLocaleString('en')} of ${counted(tiles, 'tile')}`;
  return [
    `Created ${counted(created, 'object')}, modified ${modified.toLocaleString('en')} and deleted ${deleted.toLocaleString('en')}.`,
    ...(outdated > 0 ? [`Passed over ${counted(outdated, 'change')} older than what the state has.`] : []),
    ...(outside > 0 ? [`Passed over ${counted(outside, 'object')} outside the extract.`] : []),
    `${made} in ${formatDuration(seconds)}.`,
    ...(replication.timestamp ? [`The data is as of ${replication.timestamp}.`] : []),
  ];
}
