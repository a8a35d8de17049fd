import fs from 'node:fs';
import { TilewrightError } from '#libs/core/errors';
import { Archive } from '../archive.js';
import { BuildContext } from '../context.js';
import type { Phase, ReadOptions, RunOptions } from '../options.js';
import { ENGINE_VERSION } from '../plan.js';
import { readQRankTable } from '../read/qranks.js';
import { narrowed } from '../read/scope.js';
import { createState, type Lineage } from '../state/create.js';
import type { BuildSummary } from '../summary.js';
import { bytesOfNumbers, openExchange, type Exchange, type ExchangeAddress } from '../work/exchange.js';
import { harvest, type Cuts, type Harvest } from './harvest.js';
import type { IndexTrailer } from './index-places.js';
import { takePackets } from './packets.js';
import { TaskRunner } from './runner.js';
import { spentFilesAt, type Moment } from './spent.js';
import { checkPartCount, partBytesFor, readOutline, splitFiles, type Outline, type Split } from './split.js';
import { splitStreams, type StreamedInput } from './split-streams.js';
import { readSurvey, survey } from './survey.js';
import {
  CUTS,
  fileOf,
  HARVEST,
  OUTLINE,
  QRANKS,
  SEARCH_INDEX,
  type Round,
  type Stage,
  type Task,
  type TaskKind,
} from './task.js';

/** The phase that each stage reports, and its share of that. */
const PROGRESS: Record<Stage, [Phase, from: number, to: number]> = {
  scan: ['scan', 0, 1],
  join: ['read', 0, 0.05],
  read: ['read', 0.05, 0.85],
  relate: ['read', 0.85, 0.99],
  settle: ['read', 0.99, 1],
  tile: ['tiles', 0, 1],
};

/** A way is much more work than a node. */
const NODES_PER_WAY = 50;

const taskOf = (kind: TaskKind, number = 0, work = 1): Task => ({ kind, number, work });
const largestFirst = (tasks: Task[]) => tasks.sort((a, b) => b.work - a.work);

/** These are read late, and a slip in a path should not cost the whole read. */
function checkSideInputs({ inputs, waterPolygonsFile, qrankFile, stateFolder }: ReadOptions): void {
  if (stateFolder !== undefined && inputs.length !== 1) {
    const message = 'A build that keeps a state takes one input. Join several first: osmium merge A B -o ALL.osm.pbf';
    throw new TilewrightError('invalid', 'state_needs_one_input', message);
  }
  const missing = [waterPolygonsFile, qrankFile].find((file) => file !== undefined && !fs.existsSync(file));
  if (missing) throw new TilewrightError('not-found', 'file_not_found', `There is no file ${missing}. Check the path.`);
}

export interface StagedOptions extends ReadOptions, RunOptions {
  /** For a state that is built from an earlier one. */
  lineage?: Lineage;
  /** Another machine began the build, with `splitStreams`. */
  continues?: boolean;
}

/**
 * A build, step by step: `begin`, then `run` a round's tasks and ask for the `next` round until there is none, then
 * `merge`. Each call may be made in another process, with the same options, and a round's tasks in several at once.
 */
export class StagedBuild {
  private readonly runner: TaskRunner;

  private constructor(
    private readonly options: StagedOptions,
    readonly context: BuildContext,
    readonly exchange: Exchange,
    address: ExchangeAddress,
  ) {
    const { profile = { kind: 'basemap' }, profileFolder = process.cwd(), sandbox = false } = options;
    const { waterPolygonsFile, qrankFile, searchIndexFile, inputFolder } = options;
    const setup = {
      profile,
      profileFolder,
      inputFolder,
      sandbox,
      waterPolygonsFile,
      qrankFile,
      hasSearch: searchIndexFile !== undefined,
    };
    this.runner = new TaskRunner(context, exchange, { ...setup, exchange: address }, options.continues);
  }

  static use<Result>(
    options: StagedOptions,
    address: ExchangeAddress,
    work: (build: StagedBuild) => Promise<Result>,
  ): Promise<Result> {
    const phases: Phase[] = [
      'scan',
      'read',
      'tiles',
      ...(options.searchIndexFile === undefined ? [] : ['index' as const]),
      'write',
    ];
    return BuildContext.use(options, phases, async (context) => {
      const build = new StagedBuild(options, context, await openExchange(address), address);
      try {
        const result = await work(build);
        await build.runner.endReading();
        return result;
      } finally {
        await build.runner.close();
      }
    });
  }

  /** `split` cuts the inputs, where they are not files that every process can read. */
  async begin(split: () => Promise<Split> = () => this.splitFiles()): Promise<Round> {
    const { options, exchange } = this;
    const { qrankFile, profile, signal } = options;
    const keepsState = options.stateFolder !== undefined;
    checkSideInputs(options);
    // A Lua profile reads its own list.
    if (qrankFile !== undefined && profile?.kind !== 'lua') {
      const table = await readQRankTable(qrankFile, signal);
      await exchange.write(QRANKS, (file) => ({ table: file.append(bytesOfNumbers(table)) }));
    }
    const starting = this.runner.startProfile();
    starting.catch(() => {});
    const cut = await split();
    checkPartCount(cut);
    const { tileset, files: profileFiles } = await starting;
    const settings = narrowed(tileset, options);
    if (cut.inputs.length === 0 && !settings.bounds) {
      const message = "There is no input. Name an .osm.pbf file, or give --bbox to build a profile's shapefiles alone.";
      throw new TilewrightError('invalid', 'no_input', message);
    }
    await exchange.write<Outline>(OUTLINE, () => ({
      ...cut,
      engine: ENGINE_VERSION,
      settings,
      profileFiles,
      keepsState,
    }));
    return { stage: 'scan', tasks: cut.parts.map(({ rawBytes }, part) => taskOf('scan', part, rawBytes)).reverse() };
  }

  /** For `begin`, in a build that so many machines share. `bytes` may be infinite. */
  async splitStreams(inputs: StreamedInput[], bytes: number, machines: number): Promise<Split> {
    const { threads, partBytes } = this.context.resources;
    await this.runner.shareProfileStart();
    // Every part of ways reads from every part of nodes, and each read is a request: so the parts are few.
    return splitStreams(inputs, this.exchange, partBytesFor(bytes, (machines * threads) / 8, partBytes));
  }

  /** Some or all of a round's tasks. `onProgress` gets the share of them that is done. */
  async run(round: Round, onProgress?: (fraction: number) => void): Promise<void> {
    let done = 0;
    await Promise.all(this.start(round).map((task, _, all) => task.then(() => onProgress?.(++done / all.length))));
  }

  /** All of the stage's tasks must be done. */
  async next(done: Stage): Promise<Round | undefined> {
    const { exchange, runner, options } = this;
    await readOutline(exchange);
    if (done === 'scan') await survey(exchange, (scope) => runner.planLayers(scope), options.world);
    const { parts, groups } = await readSurvey(exchange);
    const ofGroups = (kind: TaskKind, weight: number) =>
      groups.map(({ members }, group) => taskOf(kind, group, weight * members));

    switch (done) {
      case 'scan': {
        const locating = parts.flatMap(({ tables, counts }, part) =>
          tables.node ? [taskOf('locate', part, counts.nodes + 1)] : [],
        );
        return { stage: 'join', tasks: largestFirst([...locating, ...ofGroups('link', 10)]) };
      }
      case 'join': {
        const tasks = parts.map(({ counts }, part) =>
          taskOf('read', part, counts.nodes + NODES_PER_WAY * counts.ways + 1),
        );
        return { stage: 'read', tasks: largestFirst(tasks) };
      }
      case 'read':
        return { stage: 'relate', tasks: [taskOf('sea'), taskOf('external'), ...largestFirst(ofGroups('relate', 1))] };
      case 'relate':
        await runner.endReading();
        return { stage: 'settle', tasks: [taskOf('settle')] };
      case 'settle': {
        const indexing = options.searchIndexFile === undefined ? [] : [taskOf('index', 0, 0)];
        return { stage: 'tile', tasks: [...indexing, ...(await harvest(exchange))] };
      }
      case 'tile':
        return undefined;
    }
  }

  /** Removes the files that only earlier stages read. The build must be sure never to go back to those. */
  async removeSpent(moment: Moment): Promise<void> {
    await this.exchange.remove(await spentFilesAt(this.exchange, moment));
  }

  /** Writes the archive, the search index and the state. Given the tile round, it also runs that, and writes tiles as they come. */
  async merge(output: string, tiling?: Round, onTiled?: () => Promise<void>): Promise<BuildSummary> {
    const { exchange, context } = this;
    const { searchIndexFile, stateFolder, lineage, signal } = this.options;
    const { plan } = await exchange.trailer<Cuts>(CUTS);
    const { summary } = await exchange.trailer<Harvest>(HARVEST);
    const running = tiling ? this.start(tiling) : [];
    const pending = running.filter((_, i) => tiling!.tasks[i]!.kind === 'tile');

    return Archive.write(output, plan, context, async (archive) => {
      const totals = await takePackets(exchange, (packet) => archive.add(packet), { pending, signal });
      await onTiled?.();
      const read = { ...summary };
      if (searchIndexFile !== undefined) {
        context.meter.begin('index');
        await Promise.all(running);
        await exchange.copy(SEARCH_INDEX, context.draftOf(searchIndexFile));
        read.searchEntries = (await exchange.trailer<IndexTrailer>(fileOf('index'))).entries;
      }
      const built = await archive.finish({ ...read, spilledBytes: 0 }, totals);
      if (stateFolder !== undefined)
        await createState(exchange, stateFolder, this.options, { summary: read, totals }, lineage);
      return built;
    });
  }

  private start({ stage, tasks }: Round): Promise<void>[] {
    const [phase, from, to] = PROGRESS[stage];
    const advance = this.context.meter.begin(
      phase,
      tasks.reduce((sum, { work }) => sum + work, 0),
      [from, to],
    );
    return this.runner.start(tasks, ({ work }) => work > 0 && advance(work));
  }

  private splitFiles(): Promise<Split> {
    const { inputs, signal } = this.options;
    const { threads, partBytes } = this.context.resources;
    const bytes = inputs.reduce((sum, file) => sum + (fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0), 0);
    return splitFiles(inputs, this.exchange, partBytesFor(bytes, threads, partBytes), signal);
  }
}
