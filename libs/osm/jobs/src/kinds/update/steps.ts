import fs from 'node:fs/promises';
import path from 'node:path';
import { messageOf } from '#libs/core/errors';
import { counted, formatBytes } from '#libs/core/text';
import { changesSince, readState, updateTileset } from '#libs/osm/tiler';
import { fileNameOf, type Config } from '#libs/platform/config';
import type { JobSteps, Summary } from '#libs/platform/jobs';
import { IndexFile } from '#libs/search/gazetteer';
import { writeIndexChanges } from '#libs/search/indexes';
import { baseOf, beginLog, CHANGE_LOG, CHANGED_PLACES, CHANGED_TILES, filesOf, layersOf } from '#libs/tiles/tilesets';
import { sizeOf, tilesFileOf, writeChanges, type Manifest, type TilesetStore } from '#libs/tiles/tilesets';
import { localInput } from '../../inputs/fetch.js';
import { locateInput } from '../../inputs/locate.js';
import { changeFilesFor, stateFilesIn } from '../../state/stored-state.js';
import { WorkerState } from '../../state/worker-state.js';
import { namedProfile, submittedProfileIn } from '../build/profile.js';
import { summaryOf } from '../build/result.js';
import type { Step, StepSettings } from '../kind.js';
import { publishAgain, publishVersion, tilesetStoreOf, TILES_FILE, type Result } from '../publish-version.js';
import { filesIn, SEARCH_FILE } from '../result-files.js';
import { runOptions, withoutWorkerPaths } from '../running.js';
import { liveVersionOf, type Updatable, type UpdateSpec } from './request.js';

type UpdateStep = Step<UpdateSpec>;
type State = Awaited<ReturnType<typeof readState>>;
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

class Update {
  private readonly folder: string;

  constructor(
    private readonly step: UpdateStep,
    private readonly store: TilesetStore,
    private readonly parent: Updatable,
    private readonly state: WorkerState,
  ) {
    this.folder = path.join(step.scratch, 'result');
  }

  async run(changeFiles: string[]): Promise<Summary> {
    const { step, parent, state } = this;
    await fs.mkdir(this.folder);
    await state.bringTo(parent, {
      store: this.store,
      scratch: path.join(step.scratch, 'earlier'),
      apply: (changes) => updateTileset({ ...this.options(0, RESTORED), changes }),
      log: (line) => step.log(line),
    });
    const before = await readState(state.stateFolder);
    const replication = this.replication();
    await updateTileset({ ...this.options(RESTORED, APPLIED), changes: changeFiles, replication });
    const after = await readState(state.stateFolder);
    const { changedTiles, ...contents } =
      after.baseId === before.baseId ? await this.asChanges(before, after, changeFiles) : await this.asNewBase();

    step.progress('publish', FOLDED);
    const { tileset, input, promote, followed } = step.spec;
    const { builtAt, profile, follows, isFollowed } = parent.lineage;
    const names = input.map(fileNameOf);
    const summary = await publishVersion(
      step,
      {
        ...{ tileset, search: parent.search, extractStamp: parent.extractStamp, ...contents },
        // One update may be asked for before another, and yet run after it.
        requestedAt: new Date(Math.max(Date.parse(step.createdAt), Date.parse(parent.requestedAt) + 1)).toISOString(),
        lineage: { parent: parent.version, builtAt, profile, follows, isFollowed: isFollowed || !!followed || undefined },
        replication,
        summary: {
          inputs: names.length > 3 ? [`${names[0]} to ${names.at(-1)}`] : names,
          ...summaryOf(after),
          changed_tiles: changedTiles,
          folded: !contents.changes,
        },
      },
      promote,
    );
    const version = String(summary.version);
    await state.markAs(contents.changes ? baseOf(parent).version : version, version);
    return summary;
  }

  private options(from: number, to: number) {
    const { step, parent, state } = this;
    const { profile } = parent.lineage;
    return {
      ...runOptions(step, from, to),
      stateFolder: state.stateFolder,
      profile: profile ? namedProfile(profile, step.settings.config) : submittedProfileIn(state.profileFolder),
      sandbox: !profile,
      profileFolder: path.join(step.scratch, 'side'),
    };
  }

  private replication() {
    const { followed, sequence, timestamp } = this.step.spec;
    const given = Object.entries({ url: followed?.url, sequence, timestamp }).filter(([, value]) => value !== undefined);
    return { ...this.parent.replication, ...Object.fromEntries(given) };
  }

  private async asChanges(before: State, after: State, changeFiles: string[]): Promise<Contents> {
    const { step, parent, folder } = this;
    const { tiles, index } = await changesSince(this.state.stateFolder, before.revision);
    const written = await writeChanges(folder, parent, this.store.locate, { tiles, metadata: after.metadata });
    if (parent.search && index) await writeIndexChanges(path.join(folder, CHANGED_PLACES), index);
    const changedTiles = written.changed.length;
    step.log(`${counted(changedTiles, 'tile')} changed (${formatBytes(written.changedBytes)}).`);
    const changes = {
      over: written.over,
      metadata: after.metadata,
      sizeBytes: Math.round((sizeOf(parent) * after.tileBytes) / Math.max(1, before.tileBytes)),
      searchVersion: parent.search && (await this.searchVersion()),
    };
    const files = { ...(await filesIn(folder)), ...changeFilesFor(changeFiles) };
    const reason = whyFold(step.spec, parent, written.changedBytes, step.settings.config);
    return { changedTiles, ...((reason && (await this.folded(reason, after))) || { files, changes }) };
  }

  /** It has the tiles that the changes would have, and so their log. Undefined if it fails and was not asked for. */
  private async folded(reason: string, unfolded: State): Promise<Contents | undefined> {
    this.step.log(`This version becomes a new base, as ${reason}.`);
    try {
      return await this.whole({ rebuild: true });
    } catch (error) {
      const { baseId, revision } = await readState(this.state.stateFolder);
      if (this.step.spec.fold || baseId !== unfolded.baseId || revision !== unfolded.revision) throw error;
      this.step.log(`That failed, so it is stored as changes: ${messageOf(error)}`);
      return undefined;
    }
  }

  private async asNewBase(): Promise<Contents> {
    this.step.log('The changes needed a full build, as when the data has grown past its box. All tiles count as changed.');
    await beginLog(this.folder);
    return this.whole({});
  }

  private async whole(options: { rebuild?: boolean }): Promise<Contents> {
    const output = path.join(this.step.scratch, TILES_FILE);
    await updateTileset({ ...this.options(APPLIED, FOLDED), ...options, changes: [], output });
    const state = await stateFilesIn(this.state.folder, !this.parent.lineage.profile);
    return { files: { [TILES_FILE]: output, [CHANGE_LOG]: path.join(this.folder, CHANGE_LOG), ...state } };
  }

  private async searchVersion(): Promise<string> {
    const index = await IndexFile.open(path.join(this.state.stateFolder, SEARCH_FILE));
    index.close();
    return index.version;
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
      throw withoutWorkerPaths(error, [...changeFiles, state.stateFolder]);
    });
  });
}

export const steps: JobSteps<UpdateSpec, StepSettings> = {
  start: async (step) => ({ summary: await update(step) }),
};
