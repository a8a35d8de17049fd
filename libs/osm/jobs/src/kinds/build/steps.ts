import fs from 'node:fs/promises';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import type { JobSteps, Summary } from '#libs/platform/jobs';
import { buildTileset } from '#libs/osm/tiler';
import type { Step, StepSettings } from '../kind.js';
import { TILES_FILE } from '../publish-version.js';

import { prepareReading } from './reading.js';
import type { BuildSpec } from './request.js';
import { publishResult, resultFolderOf } from './result.js';

type BuildStep = Step<BuildSpec>;
type Reading = Awaited<ReturnType<typeof prepareReading>>;

/** The tiler spills to disk at its budget, which must leave room for Node itself and for what the tiler cannot count. */
const BUDGET_SHARE = 0.7;
const LEAST_BUDGET_MB = 256;
/** Where in a whole job's progress each stage ends. */
const FETCHED = 0.03;

const WRITTEN = 0.95;

function runOptions(step: BuildStep, from: number, to: number) {
  const { config, memoryLimitMb } = step.settings;
  return {
    threads: config.build.threads,
    memoryBytes: Math.max(LEAST_BUDGET_MB, Math.floor(memoryLimitMb * BUDGET_SHARE)) * 2 ** 20,
    storeFolder: path.join(step.scratch, 'store'),
    onProgress: ({ phase, fraction }: { phase: string; fraction: number }) =>
      step.progress(phase, from + (to - from) * fraction),
    onLog: (line: string) => step.log(line),
  };
}

async function buildWhole(step: BuildStep, reading: Reading): Promise<Summary> {
  const output = path.join(resultFolderOf(step), TILES_FILE);
  const built = await buildTileset({ ...reading, ...runOptions(step, FETCHED, WRITTEN), output });
  step.progress('publish', WRITTEN);
  return publishResult(step, built);
}

/** Users know their files by name, and not by where a worker put them. */
function withoutWorkerPaths(error: unknown, files: string[]): unknown {
  if (!(error instanceof TilewrightError)) return error;
  const message = files.reduce((text, file) => text.replaceAll(path.dirname(file) + path.sep, ''), error.message);
  // Lua cuts the start off a long path.
  return new TilewrightError(error.kind, error.code, message.replace(/\.\.\.\S*\/profile\//g, ''));
}

export const steps: JobSteps<BuildSpec, StepSettings> = {
  async start(step) {
    const reading = await prepareReading(step, (fraction) => step.progress('download', FETCHED * fraction));
    await fs.mkdir(reading.profileFolder, { recursive: true });
    try {
      return { summary: await buildWhole(step, reading) };
    } catch (error) {
      const script = reading.profile.kind === 'lua' ? [reading.profile.processFile] : [];
      throw step.spec.extract_stamp ? error : withoutWorkerPaths(error, [...reading.inputs, ...script]);
    }
  },
};
