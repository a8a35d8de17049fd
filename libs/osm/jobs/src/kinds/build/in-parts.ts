// A build on several workers. `start` streams the inputs into the object store in pieces. Each stage of the tiler is then
// a round of parts, which read and write work files there. `next` plans the following stage, and `finish` writes the
// archive.
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import type { JobSteps, Round as JobRound } from '#libs/platform/jobs';
import { storageUrlOf } from '#libs/platform/storage';
import { StagedBuild, type Round, type Stage, type Task } from '#libs/osm/tiler';
import { inputStream, nameOfInput } from '../../inputs/fetch.js';
import type { Step, StepSettings } from '../kind.js';
import { TILES_FILE } from '../publish-version.js';
import { WorkFiles } from '../work-files.js';
import { bringFiles, fetchOptionsOf, runOptionsOf, settingsOf, withoutWorkerPaths, type Input } from './reading.js';
import { MAX_PARTS, type BuildSpec } from './request.js';
import { publishResult, resultFolderOf } from './result.js';
import { shareFiles, takeFiles, type SharedFiles } from './shared-files.js';
import { sharesOf } from './shares.js';
import { BASE, SideFiles } from './side-files.js';

type BuildStep = Step<BuildSpec>;
type Files = Awaited<ReturnType<typeof bringFiles>>;

/** The plans of earlier releases have none. */
const PLAN_FORMAT = 2;

export interface Plan {
  format: number;
  stage: Stage;
  /** How many parts a stage is dealt into. */
  shares: number;
  files: SharedFiles;
  /** The keys of what the profile has written so far. */
  sideFiles: string[];
}

/** The key of what the profile wrote, if anything. */
export type PartResult = string | null;

const FETCHED = 0.08;
/** Where in the job's progress each stage ends, but for the last. */
const DONE_AT: Partial<Record<Stage, number>> = { scan: 0.18, join: 0.22, read: 0.48, relate: 0.54 };
const PHASES: Partial<Record<Stage, string>> = { scan: 'scan', tile: 'tiles' };
/** What the profile that started first wrote as it finished. */
const ENDING = 'ending';

const sideFilesOf = (step: BuildStep, work: WorkFiles) =>
  new SideFiles(work, settingsOf(step).profileFolder, step.scratch);

async function withBuild<Result>(
  step: BuildStep,
  options: Files & { inputs?: string[]; continues?: boolean },
  use: (build: StagedBuild) => Promise<Result>,
): Promise<Result> {
  const store = { url: storageUrlOf(step.settings.config), prefix: `${step.workPrefix}tiler/` };
  const all = { inputs: [], continues: true, ...settingsOf(step), ...runOptionsOf(step), ...options };
  try {
    return await StagedBuild.use(all, { folder: all.storeFolder, store }, use);
  } catch (error) {
    throw withoutWorkerPaths(error, step);
  }
}

/** The tasks are too many for the job's record. */
async function deal(work: WorkFiles, plan: Omit<Plan, 'stage'>, { stage, tasks }: Round): Promise<JobRound<Plan>> {
  const shares = sharesOf(tasks, plan.shares);
  await work.putJson(`shares-${stage}`, shares);
  return { plan: { ...plan, stage }, partCount: shares.length, nextAtFraction: DONE_AT[stage] };
}

function shareCountOf({ spec, settings }: BuildStep, inputBytes: number): number {
  const bySize = Math.ceil(inputBytes / 2 ** 20 / settings.config.build.part_input_mb);
  return spec.parts ?? Math.min(MAX_PARTS, Math.max(1, bySize));
}

export async function startInParts(step: BuildStep, inputs: Input[], bytes: number): Promise<JobRound<Plan>> {
  const work = await WorkFiles.open(step);
  const side = sideFilesOf(step, work);
  const brought = await bringFiles(step);
  const sideFiles: string[] = [];
  let streamedBytes = 0;
  const streams = inputs.map(({ located, config }, i) => ({
    name: nameOfInput(located),
    async *open() {
      for await (const chunk of inputStream(located, config, fetchOptionsOf(step, i, FETCHED))) {
        streamedBytes += chunk.length;
        yield chunk;
      }
    },
  }));

  const options = { ...brought, inputs: streams.map(({ name }) => name), continues: false };
  const round = await withBuild(step, options, async (build) => {
    const first = await build.begin(() => build.splitStreams(streams, bytes, shareCountOf(step, bytes)));
    if (await side.saveBase()) sideFiles.push(BASE);
    return first;
  });
  if (await side.save(ENDING)) sideFiles.push(ENDING);
  const shares = shareCountOf(step, streamedBytes);
  step.log(`Each stage is done in up to ${shares} parts.`);
  return deal(work, { format: PLAN_FORMAT, shares, files: await shareFiles(step, work, brought), sideFiles }, round);
}

/** Sets a later step up for the profile and for `tasks`. */
async function prepare(step: BuildStep, plan: Plan, pick: (work: WorkFiles) => Promise<Task[]> | Task[] = () => []) {
  if (plan.format !== PLAN_FORMAT) {
    const message =
      'Another release began this job, and its parts cannot be carried on. Retry the job, which starts it afresh.';
    throw new TilewrightError('conflict', 'job_of_other_release', message);
  }
  const work = await WorkFiles.open(step);
  const tasks = await pick(work);
  const side = sideFilesOf(step, work);
  if (plan.sideFiles.includes(BASE)) await side.loadBase();
  // The last step leaves them all in a state.
  const isKept = plan.stage === 'tile' && tasks.length === 0 && settingsOf(step).stateFolder !== undefined;
  const needs = (kind: Task['kind']) => isKept || tasks.some((task) => task.kind === kind);
  return { work, side, tasks, files: await takeFiles(step, work, plan.files, needs) };
}

export const laterSteps: Omit<JobSteps<BuildSpec, StepSettings, Plan, PartResult>, 'start'> = {
  async part(step, plan, index) {
    const { stage } = plan;
    const pick = async (work: WorkFiles) => (await work.getJson<Task[][]>(`shares-${stage}`))[index]!;
    const { side, tasks, files } = await prepare(step, plan, pick);
    const onProgress = (fraction: number) => step.progress(PHASES[stage] ?? 'read', fraction);
    onProgress(0);
    await withBuild(step, files, (build) => build.run({ stage, tasks }, onProgress));
    const key = `${stage}-${index}`;
    return (await side.save(key)) ? key : null;
  },

  async next(step, plan, results) {
    const { work, files } = await prepare(step, plan);
    const round = await withBuild(step, files, async (build) => {
      // The job's record may yet stay at this stage, so only what came before it goes.
      await build.removeSpent(plan.stage);
      const following = (await build.next(plan.stage))!;
      if (following.stage !== 'settle') return following;
      // That stage is one task.
      await build.run(following);
      return (await build.next('settle'))!;
    });
    return deal(work, { ...plan, sideFiles: [...plan.sideFiles, ...results.filter((key) => key !== null)] }, round);
  },

  async finish(step, plan) {
    const { side, files } = await prepare(step, plan);
    step.progress('write', 0);
    const built = await withBuild(step, files, (build) => build.merge(path.join(resultFolderOf(step), TILES_FILE)));
    const ofParts = plan.sideFiles.filter((key) => key !== BASE && key !== ENDING);
    await side.join([...ofParts, ...plan.sideFiles.filter((key) => key === ENDING)]);
    step.progress('publish', 0.7);
    return publishResult(step, built);
  },
};
