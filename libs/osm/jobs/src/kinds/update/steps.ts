import fs from 'node:fs/promises';
import path from 'node:path';
import { hasCode, messageOf, TilewrightError } from '#libs/core/errors';
import { counted, formatBytes } from '#libs/core/text';
import { changesSince, describeUpdate, readState, updateTileset } from '#libs/osm/tiler';
import type { Progress, StateInfo, UpdateOptions } from '#libs/osm/tiler';
import { fileNameOf, type Config } from '#libs/platform/config';
import type { JobSteps, Summary } from '#libs/platform/jobs';
import { writeIndexChanges } from '#libs/search/indexes';
import { baseOf, beginLog, CHANGE_LOG, CHANGED_PLACES, CHANGED_TILES, filesOf, layersOf } from '#libs/tiles/tilesets';
import { tilesFileOf, writeChanges, type Manifest, type Replication, type TilesetStore } from '#libs/tiles/tilesets';
import { localInput } from '../../inputs/fetch.js';
import { locateInput } from '../../inputs/locate.js';
import { changeFilesFor, stateFilesIn } from '../../state/stored-state.js';
import { WorkerState, type EarlierUpdate } from '../../state/worker-state.js';
import { namedProfile, submittedProfile } from '../build/profile.js';
import { runOptionsOf } from '../build/reading.js';
import { summaryOf } from '../build/result.js';
import type { Step, StepSettings } from '../kind.js';
import { publishAgain, publishVersion, tilesetStoreOf, TILES_FILE, type Result } from '../publish-version.js';
import { filesIn } from '../result-files.js';
import { liveVersionOf, type Updatable, type UpdateSpec } from './request.js';

type UpdateStep = Step<UpdateSpec>;
type Contents = Pick<Result, 'files' | 'changes'> & { changedTiles?: number };

/** Where in the job's progress each stage ends. */
const RESTORED = 0.2;
const APPLIED = 0.8;
const FOLDED = 0.95;

/** Less is not worth a full build, however small the base. */
const LEAST_FOLDED_BYTES = 64 * 2 ** 20;

/** Why the next version should be whole, if it should. */
function whyFold({ fold }: UpdateSpec, parent: Manifest, changedBytes: number, { build }: Config): string | undefined {
  if (fold) return 'the request asks for that';
  const updates = layersOf(parent).length - 1;
  if (updates >= build.fold_after_updates) return `the last has ${counted(updates, 'update')} over it`;
  const stored = filesOf(parent).filter(({ name }) => name === CHANGED_TILES);
  const bytes = stored.reduce((sum, { sizeBytes }) => sum + sizeBytes, changedBytes);
  const isLarge = bytes > Math.max(LEAST_FOLDED_BYTES, tilesFileOf(parent).sizeBytes * build.fold_above_ratio);
  return isLarge ? `the changed tiles over the last take ${formatBytes(bytes)}` : undefined;
}

/** The lower of two estimates. By share alone, the many equal tiles of a sea would hide a loss of the land's. */
function archiveSizeOf(tileBytes: number, baseTileBytes: number, baseSizeBytes: number): number {
  const byShare = Math.round((baseSizeBytes * tileBytes) / Math.max(1, baseTileBytes));
  return Math.max(1, Math.min(byShare, baseSizeBytes + tileBytes - baseTileBytes));
}

/** Users know their files by name, and give the tiler's flag as a field. */
function inTermsOfJob(error: unknown, { tileset }: UpdateSpec, state: WorkerState, changeFiles: string[]): unknown {
  if (!(error instanceof TilewrightError)) return error;
  const named = error.message.replaceAll(`in ${state.stateFolder}`, `of "${tileset}"`);
  const message = [...changeFiles.map((file) => path.dirname(file)), state.profileFolder]
    .reduce((text, folder) => text.replaceAll(folder + path.sep, ''), named)
    .replace(/\b([Aa]dd|[Gg]ive) --rebuild/, (_, verb: string) => `${verb} "rebuild": true to an update`);
  return new TilewrightError(error.kind, error.code, message);
}

class Update {
  private readonly folder: string;
  private readonly archive: string;

  constructor(
    private readonly step: UpdateStep,
    private readonly store: TilesetStore,
    private readonly parent: Updatable,
    private readonly state: WorkerState,
  ) {
    this.folder = path.join(step.scratch, 'result');
    this.archive = path.join(step.scratch, TILES_FILE);
  }

  async run(changeFiles: string[]): Promise<Summary> {
    const { step, parent, state } = this;
    await fs.mkdir(this.folder);
    const { changedTiles, ...contents } = await this.make(changeFiles);
    const after = readState(state.stateFolder);

    step.progress('publish', FOLDED);
    const { tileset, input, promote, followed, timestamp } = step.spec;
    const { builtAt, profile, follows, completeAt } = parent.lineage;
    const isFollowed = parent.lineage.isFollowed ?? (followed && true);
    const names = input.map(fileNameOf);
    const result: Result = {
      ...{ tileset, search: parent.search, extractStamp: parent.extractStamp, ...contents },
      // One update may be asked for before another, and yet run after it.
      requestedAt: new Date(Math.max(Date.parse(step.createdAt), Date.parse(parent.requestedAt) + 1)).toISOString(),
      lineage: { parent: parent.version, builtAt, profile, follows, isFollowed, completeAt: timestamp ?? completeAt },
      replication: this.replicationOf(after),
      summary: {
        inputs: names.length > 3 ? [`${names[0]} to ${names.at(-1)}`] : names,
        ...summaryOf(after),
        changed_tiles: changedTiles,
        folded: !contents.changes,
      },
    };
    const summary = await publishVersion(step, result, promote);
    const version = String(summary.version);
    await (contents.changes ? state.markAs(baseOf(parent).version, version) : state.markAsBase(version));
    return summary;
  }

  private async make(changeFiles: string[]): Promise<Contents> {
    const { step, parent, state } = this;
    const earlier = await state.restore(this.store, parent, (line) => step.log(line));
    if (step.spec.rebuild) return this.rebuilt(earlier, changeFiles);
    try {
      if (earlier.length > 0) step.log(`This worker first catches up with ${counted(earlier.length, 'update')}.`);
      for (; earlier[0]; earlier.shift()) {
        const changes = await earlier[0].fetch(path.join(step.scratch, earlier[0].version));
        await updateTileset({ ...this.options(0, RESTORED), changes });
        await state.markAs(baseOf(parent).version, earlier[0].version);
      }
      return await this.applied(changeFiles);
    } catch (error) {
      // Otherwise every upgrade would stop a tileset from following.
      if (!hasCode(error, 'state_of_other_release')) throw error;
      step.log('Another release made the state, so all tiles are made again.');
      return this.rebuilt(earlier, changeFiles);
    }
  }

  private options(from: number, to: number) {
    const { step, parent, state } = this;
    const { profile } = parent.lineage;
    return {
      ...runOptionsOf(step),
      stateFolder: state.stateFolder,
      profile: profile ? namedProfile(profile, step.settings.config) : submittedProfile(state.profileFolder),
      sandbox: !profile,
      onProgress: ({ phase, fraction }: Progress) => step.progress(phase, from + (to - from) * fraction),
    };
  }

  /** What the request says, over what the parent does. With no time given, the tiler takes that of the latest edit. */
  private replicationOf(after?: StateInfo): Replication {
    const { followed, sequence, timestamp } = this.step.spec;
    const old = this.parent.replication ?? {};
    const times = after ? [old.timestamp, after.replication.timestamp].filter((time) => time !== undefined) : [];
    const latest = timestamp ?? times.sort((a, b) => Date.parse(b) - Date.parse(a))[0];
    return { url: followed?.url ?? old.url, sequence: sequence ?? old.sequence, ...(latest && { timestamp: latest }) };
  }

  private async applied(changeFiles: string[]): Promise<Contents> {
    const { step, parent, state, folder } = this;
    const before = readState(state.stateFolder);
    const options = this.options(RESTORED, APPLIED);
    const after = await updateTileset({ ...options, changes: changeFiles, replication: this.replicationOf() });
    for (const line of describeUpdate(after)) step.log(line);
    if (after.baseId !== before.baseId) {
      await beginLog(folder);
      return this.whole({ changes: [] });
    }

    const { metadata } = after;
    const changed = changesSince(state.stateFolder, before.revision);
    let written;
    try {
      written = await writeChanges(folder, parent, this.store.locate, { tiles: changed.tiles, metadata });
      if (parent.search) await writeIndexChanges(path.join(folder, CHANGED_PLACES), changed.index);
    } finally {
      changed.close();
    }
    const baseTileBytes = parent.changes?.baseTileBytes ?? before.tileBytes;
    const sizeBytes = archiveSizeOf(after.tileBytes, baseTileBytes, tilesFileOf(parent).sizeBytes);
    const files = { ...(await filesIn(folder)), ...changeFilesFor(changeFiles) };
    const reason = whyFold(step.spec, parent, written.changedBytes, step.settings.config);
    const folded = reason === undefined ? undefined : await this.folded(reason, after);
    return {
      changedTiles: written.changedTiles,
      ...(folded ?? { files, changes: { over: written.over, metadata, sizeBytes, baseTileBytes } }),
    };
  }

  /** It has the tiles that the changes would have, and so their log. Undefined if it fails and was not asked for. */
  private async folded(reason: string, unfolded: StateInfo): Promise<Contents | undefined> {
    this.step.log(`This version becomes a new base, as ${reason}.`);
    try {
      return await this.whole({ changes: [], rebuild: true, replication: this.replicationOf(unfolded) });
    } catch (error) {
      const { baseId, revision } = readState(this.state.stateFolder);
      if (this.step.spec.fold || baseId !== unfolded.baseId || revision !== unfolded.revision) throw error;
      this.step.log(`That failed, so it is stored as changes: ${messageOf(error)}`);
      return undefined;
    }
  }

  /** With this release and the profile as it is now, so any tile may differ. */
  private async rebuilt(earlier: EarlierUpdate[], changeFiles: string[]): Promise<Contents> {
    const changes: string[] = [];
    for (const one of earlier) changes.push(...(await one.fetch(path.join(this.step.scratch, one.version))));
    await beginLog(this.folder);
    return this.whole({ changes: [...changes, ...changeFiles], rebuild: true, replication: this.replicationOf() });
  }

  private async whole(options: Pick<UpdateOptions, 'changes' | 'rebuild' | 'replication'>): Promise<Contents> {
    await updateTileset({ ...this.options(APPLIED, FOLDED), ...options, output: this.archive });
    const state = await stateFilesIn(this.state.folder, !this.parent.lineage.profile);
    return { files: { [TILES_FILE]: this.archive, [CHANGE_LOG]: path.join(this.folder, CHANGE_LOG), ...state } };
  }
}

async function update(step: UpdateStep): Promise<Summary> {
  const { spec, scratch } = step;
  const { config } = step.settings;
  const again = await publishAgain(step, spec.tileset, spec.promote);
  if (again) return again;
  const changeFiles: string[] = [];
  for (const [at, input] of spec.input.entries())
    changeFiles.push(await localInput(await locateInput(input, config), path.join(scratch, `input-${at}`), config));

  return WorkerState.use(config, spec.tileset, async (state) => {
    const store = await tilesetStoreOf(step);
    const parent = await liveVersionOf(store, spec.tileset);
    if (spec.followed && spec.followed.parent !== parent.version) {
      const outcome = `Nothing was changed: the files follow ${spec.followed.parent}, and ${parent.version} is live now.`;
      return { tileset: spec.tileset, outcome };
    }
    return new Update(step, store, parent, state).run(changeFiles).catch((error: unknown) => {
      throw inTermsOfJob(error, spec, state, changeFiles);
    });
  });
}

export const steps: JobSteps<UpdateSpec, StepSettings> = {
  start: async (step) => ({ summary: await update(step) }),
};
