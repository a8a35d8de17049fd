// A build in one process. Its work files outlive a kill, and the next run with the same options goes on from them.

import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { hasCode, TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { Archive } from './archive.js';
import { takeOverDrafts } from './context.js';
import { shapingOf, type ReadOptions, type RunOptions } from './options.js';
import { ENGINE_VERSION } from './plan.js';
import { digestOf } from './profile/digests.js';
import type { Moment } from './stages/spent.js';
import { isInputUnchanged, readOutline } from './stages/split.js';
import { StagedBuild, type StagedOptions } from './stages/staged-build.js';
import { SIDE_FILES_MARK, type Round } from './stages/task.js';
import { checkStateFolder, withState } from './state/manifest.js';
import type { BuildSummary } from './summary.js';
import { checkDisk, diskNeedsOf } from './work/disk.js';
import { WorkFolder } from './work/work-folder.js';

export interface BuildOptions extends ReadOptions, RunOptions {
  /** An `.mbtiles` or `.pmtiles` file, or a folder. */
  output: string;
  /** Keeps the work files also when the build is cancelled or the disk is full, for the next run to go on from. */
  keepsWork?: boolean;
  skipsDiskCheck?: boolean;
}

const CHECKPOINT = 'checkpoint';

interface Checkpoint {
  identity: string;
  round: Round;
}

function checkDistinct({ inputs, output, searchIndexFile }: BuildOptions): void {
  const written = [output, searchIndexFile].filter((file) => file !== undefined);
  const all = [...inputs, ...written].map((file) => path.resolve(file));
  const repeated = written.find((file) => all.indexOf(path.resolve(file)) !== all.lastIndexOf(path.resolve(file)));
  if (repeated === undefined) return;
  throw new TilewrightError(
    'invalid',
    'output_conflict',
    `${repeated} would overwrite another file of this build. Give it a name of its own.`,
  );
}

/** All that shapes the work files, but for the content of the inputs and of the profile's files. */
function identityOf(options: StagedOptions): string {
  const { inputs, stateFolder, searchIndexFile } = options;
  const sideInputs = [options.waterPolygonsFile, options.qrankFile].map(
    (file) => file && [digestOf(file), fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs],
  );
  const extras = [stateFolder, searchIndexFile].map((file) => file !== undefined);
  return JSON.stringify([VERSION, ENGINE_VERSION, process.cwd(), inputs, shapingOf(options), sideInputs, extras]);
}

/** Where an earlier run stopped, if its work still holds. */
async function earlierRound({ exchange }: StagedBuild, identity: string): Promise<Round | undefined> {
  if (!(await exchange.has(CHECKPOINT))) return undefined;
  try {
    const checkpoint = await exchange.trailer<Checkpoint>(CHECKPOINT);
    const { inputs, profileFiles } = await readOutline(exchange);
    const isSame =
      checkpoint.identity === identity &&
      inputs.every(isInputUnchanged) &&
      profileFiles.every(([file, digest]) => digestOf(file) === digest);
    // What a profile wrote for a task that was cut short cannot be told from the rest.
    const isReading = !['settle', 'tile'].includes(checkpoint.round.stage);
    const hasSideFiles = await exchange.has(SIDE_FILES_MARK);
    return isSame && !(isReading && hasSideFiles) ? checkpoint.round : undefined;
  } catch (error) {
    if (hasCode(error, 'build_part_invalid')) return undefined;
    throw error;
  }
}

async function runStages(
  build: StagedBuild,
  folder: WorkFolder,
  options: BuildOptions & StagedOptions,
): Promise<BuildSummary> {
  const { exchange } = build;
  const { output, searchIndexFile, onNotice } = options;
  const identity = identityOf(options);
  let round = await earlierRound(build, identity);
  if (round) onNotice?.(`Going on from the ${round.stage} stage of an earlier run.`);
  else {
    folder.clear();
    round = await build.begin();
  }
  if (!options.skipsDiskCheck) {
    const rawBytes = (await readOutline(exchange)).parts.reduce((sum, part) => sum + part.rawBytes, 0);
    const notice = checkDisk(diskNeedsOf(rawBytes, { ...options, workFolder: folder.path }, folder.bytes));
    onNotice?.(notice);
  }
  if (searchIndexFile !== undefined) build.context.draftOf(searchIndexFile);

  let spilledBytes = 0;
  const tidy = (moment: Moment) => {
    spilledBytes = Math.max(spilledBytes, folder.bytes);
    return build.removeSpent(moment);
  };
  for (; ; round = (await build.next(round.stage))!) {
    const checkpoint: Checkpoint = { identity, round };
    await exchange.write(CHECKPOINT, () => checkpoint);
    await tidy(round.stage);
    if (round.stage === 'tile') break;
    await build.run(round);
  }
  const built = await build.merge(output, round, () => tidy('tiled'));
  return { ...built, spilledBytes: Math.max(spilledBytes, folder.bytes) };
}

/** The caller has checked the outputs, and holds the state. */
export async function buildInFolder(options: BuildOptions & StagedOptions): Promise<BuildSummary> {
  const folder = await WorkFolder.open(options.storeFolder ?? os.tmpdir(), options.output);
  let keep = false;
  try {
    const draftTag = takeOverDrafts(folder.path, [options.output, options.searchIndexFile]);
    return await StagedBuild.use({ ...options, draftTag }, { folder: folder.path }, (build) =>
      runStages(build, folder, options),
    );
  } catch (error) {
    keep =
      options.keepsWork === true && ['cancelled', 'store_failed', 'write_failed'].some((code) => hasCode(error, code));
    if (keep) options.onNotice?.(`The work so far is kept in ${folder.path}. Run the same command to go on.`);
    throw error;
  } finally {
    folder.close({ keep });
  }
}

/** Builds a tileset from OSM files. When it fails or is aborted, any earlier output, search index and state are untouched. */
export async function buildTileset(options: BuildOptions): Promise<BuildSummary> {
  const { output, stateFolder } = options;
  checkDistinct(options);
  await Archive.check(output, options.merges);
  if (stateFolder === undefined) return buildInFolder(options);
  if (options.merges) {
    throw new TilewrightError(
      'invalid',
      'invalid_flags',
      'A state has only its own tiles, so it cannot go with --merge. Leave one of them out.',
    );
  }
  checkStateFolder(stateFolder);
  return withState(stateFolder, () => buildInFolder(options));
}
