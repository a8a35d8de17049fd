import fs from 'node:fs/promises';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { isUrl, type Config } from '#libs/platform/config';
import { isS3Url } from '#libs/platform/storage';
import { localInput, type FetchOptions } from '../../inputs/fetch.js';
import { locateInput, type Located } from '../../inputs/locate.js';
import { PROFILE_FOLDER } from '../../state/stored-state.js';
import type { Step } from '../kind.js';
import { SEARCH_FILE } from '../result-files.js';
import { prepareProfile } from './profile.js';
import type { BuildSpec } from './request.js';
import { resultFolderOf, SIDE_FOLDER, stateFolderOf } from './result.js';
import { gridOfJob } from '../tile-grid.js';

type BuildStep = Step<BuildSpec>;

export interface Input {
  located: Located;
  /** Allows what the input needs. */
  config: Config;
}

/** The tiler works within its budget, which must leave room for Node itself and for what the tiler cannot count. */
const BUDGET_SHARE = 0.7;
const LEAST_BUDGET_MB = 256;

/** The config vouches for an extract's URL, and for the public mirrors to which it may redirect. */
function allowing(url: string, config: Config): Config {
  const { allowed_hosts: hosts, allowed_buckets: buckets } = config.build;
  const allowed = isS3Url(url)
    ? { allowed_buckets: [url, ...buckets] }
    : { allowed_hosts: [new URL(url).hostname, '*', ...hosts] };
  return { ...config, build: { ...config.build, ...allowed } };
}

export function locateInputs({ spec, settings }: BuildStep): Promise<Input[]> {
  const locate = async (input: string): Promise<Input> => {
    let { config } = settings;
    if (!spec.extract_stamp) return { located: await locateInput(input, config), config };
    if (!isUrl(input)) return { located: { type: 'file', name: path.basename(input), path: input }, config };
    config = allowing(input, config);
    // The query of an s3:// URL says how to reach the bucket, which the allowed entry now does.
    return { located: await locateInput(isS3Url(input) ? input.replace(/\?.*/, '') : input, config), config };
  };
  return Promise.all(spec.input.map(locate));
}

/** For input number `i`. By the end of the last, the job has come to `endFraction`. */
export function fetchOptionsOf(step: BuildStep, i: number, endFraction: number): FetchOptions {
  return {
    checksMd5: true,
    onLog: (line) => step.log(line),
    onProgress: (fraction) => step.progress('download', (endFraction * (i + fraction)) / step.spec.input.length),
  };
}

export function runOptionsOf(step: Step<unknown>) {
  const { config, memoryLimitMb } = step.settings;
  return {
    threads: config.build.threads,
    memoryBytes: Math.max(LEAST_BUDGET_MB, Math.floor(memoryLimitMb * BUDGET_SHARE)) * 2 ** 20,
    storeFolder: path.join(step.scratch, 'store'),
    onLog: (line: string) => step.log(line),
    onNotice: (line: string) => step.log(line),
  };
}

/** The tiler's options that need no file to be fetched. */
export function settingsOf(step: BuildStep) {
  const { spec } = step;
  return {
    bounds: spec.bbox,
    minZoom: spec.minzoom,
    maxZoom: spec.maxzoom,
    tileGrid: gridOfJob(spec, step.settings.config),
    world: spec.world,
    searchIndexFile: spec.search ? path.join(resultFolderOf(step), SEARCH_FILE) : undefined,
    stateFolder: stateFolderOf(step),
    profileFolder: path.join(resultFolderOf(step), SIDE_FOLDER),
  };
}

export const submittedFolderOf = ({ scratch }: BuildStep) => path.join(scratch, PROFILE_FOLDER);

/** Brings all that a request names, but for its inputs, to this machine. Gives the tiler's options for them. */
export async function bringFiles(step: BuildStep) {
  const { spec, scratch } = step;
  const { config } = step.settings;
  const bring = async (input: string, folder: string) =>
    localInput(await locateInput(input, config), path.join(scratch, folder), config);
  await fs.mkdir(settingsOf(step).profileFolder, { recursive: true });
  return {
    ...(await prepareProfile(spec.profile, submittedFolderOf(step), config)),
    waterPolygonsFile: spec.water_polygons && (await bring(spec.water_polygons, 'water')),
    qrankFile: spec.qrank && (await bring(spec.qrank, 'qrank')),
  };
}

/** Users know their files by name, and not by where a worker put them. */
export function withoutWorkerPaths(error: unknown, step: BuildStep, inputs: string[] = []): unknown {
  if (!(error instanceof TilewrightError)) return error;
  const folders = [
    ...(step.spec.extract_stamp ? [] : inputs.map((file) => path.dirname(file))),
    submittedFolderOf(step),
    path.join(step.scratch, 'store', 'input'),
  ];
  const message = folders.reduce((text, folder) => text.replaceAll(folder + path.sep, ''), error.message);
  // Lua cuts the start off a long path.
  return new TilewrightError(error.kind, error.code, message.replace(/\.\.\.\S*\/profile\//g, ''));
}
