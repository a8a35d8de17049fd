// A small build is one step. A large one is split over workers: see in-parts.ts.
import path from 'node:path';
import type { JobSteps, Summary } from '#libs/platform/jobs';
import { buildTileset } from '#libs/osm/tiler';
import { localInput, sizeOfInput } from '../../inputs/fetch.js';
import type { Step, StepSettings } from '../kind.js';
import { TILES_FILE } from '../publish-version.js';
import { laterSteps, startInParts, type PartResult, type Plan } from './in-parts.js';
import { bringFiles, fetchOptionsOf, locateInputs, runOptionsOf, settingsOf } from './reading.js';
import { withoutWorkerPaths, type Input } from './reading.js';
import type { BuildSpec } from './request.js';
import { publishResult, resultFolderOf } from './result.js';

type BuildStep = Step<BuildSpec>;

/** Where in a whole job's progress each stage ends. */
const FETCHED = 0.03;
const WRITTEN = 0.95;

async function buildWhole(step: BuildStep, located: Input[]): Promise<Summary> {
  const inputs: string[] = [];
  for (const [i, input] of located.entries()) {
    const folder = path.join(step.scratch, `input-${i}`);
    inputs.push(await localInput(input.located, folder, input.config, fetchOptionsOf(step, i, FETCHED)));
  }
  const built = await buildTileset({
    ...settingsOf(step),
    ...(await bringFiles(step)),
    ...runOptionsOf(step),
    inputs,
    output: path.join(resultFolderOf(step), TILES_FILE),
    onProgress: ({ phase, fraction }) => step.progress(phase, FETCHED + (WRITTEN - FETCHED) * fraction),
  }).catch((error: unknown) => {
    throw withoutWorkerPaths(error, step, inputs);
  });
  step.progress('publish', WRITTEN);
  return publishResult(step, built);
}

/** The inputs' size if the build is to be split. It is infinite where a server does not give one. */
async function sizeToSplit(step: BuildStep, inputs: Input[]): Promise<number | undefined> {
  const { spec, settings } = step;
  if (spec.parts ? spec.parts === 1 : !settings.isShared) return undefined;
  let bytes = 0;
  for (const { located, config } of inputs) bytes += (await sizeOfInput(located, config)) ?? Infinity;
  return spec.parts || bytes > settings.config.build.part_input_mb * 2 ** 20 ? bytes : undefined;
}

export const steps: JobSteps<BuildSpec, StepSettings, Plan, PartResult> = {
  async start(step) {
    const inputs = await locateInputs(step);
    const bytes = await sizeToSplit(step, inputs);
    return bytes === undefined ? { summary: await buildWhole(step, inputs) } : startInParts(step, inputs, bytes);
  },
  ...laterSteps,
};
