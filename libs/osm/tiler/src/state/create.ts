// Makes a state of the work files of a build that has ended.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { replaceFile, syncFile, VERSION } from '#libs/core/files';
import { unwritable } from '../context.js';
import { shapingOf, type ReadOptions } from '../options.js';
import { ENGINE_VERSION } from '../plan.js';
import { LAND_POINTS_KEPT, rankOfWay } from '../read/land-points.js';
import { landPointsOf, objectTaskFilesOf } from '../stages/extras.js';
import type { FeatureTaskTrailer } from '../stages/feature-task.js';
import type { Cuts } from '../stages/harvest.js';
import type { SeaTrailer } from '../stages/relate.js';
import { readSurvey, type CoverageRecord } from '../stages/survey.js';
import { CUTS, extrasFileOf, fileOf, objectsFileOf, OUTLINE, QRANKS, SEARCH_INDEX, SURVEY } from '../stages/task.js';
import type { Exchange } from '../work/exchange.js';
import { CHANGES_FILE, BASE_FOLDER, baseFolderOf, MANIFEST_FILE, STATE_FORMAT, type Manifest } from './manifest.js';
import { ChangesFile, type Facts } from './changes-file.js';

/** Where a base that is built from an earlier state goes on from. */
export interface Lineage {
  baseId: string;
  revision: number;
}

export type Outcome = Pick<Facts, 'summary' | 'totals'>;

async function workFilesOf(exchange: Exchange): Promise<string[]> {
  const survey = await readSurvey(exchange);
  const { ranges } = await exchange.trailer<Cuts>(CUTS);
  return [
    ...[OUTLINE, SURVEY, CUTS, fileOf('sea'), fileOf('settle'), ...((await exchange.has(QRANKS)) ? [QRANKS] : [])],
    ...survey.parts.map((_, part) => objectsFileOf(part)),
    ...[...objectTaskFilesOf(survey), fileOf('external')].map(extrasFileOf),
    ...ranges.map((_, number) => fileOf('tile', number)),
  ];
}

async function firstFactsOf(exchange: Exchange, outcome: Outcome, revision: number): Promise<Facts> {
  const survey = await readSurvey(exchange);
  const sea = await exchange.trailer<SeaTrailer>(fileOf('sea'));
  const settle = await exchange.trailer<FeatureTaskTrailer>(fileOf('settle'));
  const points = await landPointsOf(exchange, objectTaskFilesOf(survey));
  return {
    ...{ revision, baseRevision: revision, indexRevision: revision, ...outcome },
    plan: (await exchange.trailer<Cuts>(CUTS)).plan,
    coverage: await exchange.readJson<CoverageRecord>(SURVEY, survey.coverage),
    inputAreas: survey.inputAreas,
    land: { points, maxRank: points.length === LAND_POINTS_KEPT ? rankOfWay(points.at(-1)!.wayId) : undefined },
    seaReport: sea.report,
    tallies: {
      sea: { features: sea.features, skipped: sea.skipped, repaired: { coastline_cut: sea.report.looseEnds } },
      settle: { features: settle.features, skipped: settle.skipped, repaired: {} },
    },
  };
}

const copyOf = (from: string, to: string) => fs.promises.copyFile(from, to, fs.constants.COPYFILE_FICLONE);

/** With the other files of a shapefile. Gives its name in the base. */
async function keepSideInput(file: string | undefined, base: string, name: string): Promise<string | undefined> {
  if (file === undefined) return undefined;
  const { dir, name: stem, base: own, ext } = path.parse(path.resolve(file));
  const isCompanion = (other: string) => path.parse(other).name === stem && /\.(shp|shx|dbf|prj|cpg)$/i.test(other);
  for (const other of /^\.shp$/i.test(ext) ? fs.readdirSync(dir).filter(isCompanion) : [own])
    await copyOf(path.join(dir, other), path.join(base, name + path.extname(other)));
  return name + ext;
}

async function fillBase(exchange: Exchange, base: string, options: ReadOptions, facts: Facts) {
  for (const name of await workFilesOf(exchange)) await exchange.copy(name, path.join(base, name));
  if (options.searchIndexFile !== undefined) {
    // Updates change it in place, so it must not be a link to the build's own.
    const linked = path.join(base, 'linked');
    await exchange.copy(SEARCH_INDEX, linked);
    await copyOf(linked, path.join(base, SEARCH_INDEX)).finally(() => fs.rmSync(linked));
  }
  ChangesFile.create(path.join(base, CHANGES_FILE), facts);
  const sideInputs = {
    waterPolygonsFile: await keepSideInput(options.waterPolygonsFile, base, 'water'),
    qrankFile: await keepSideInput(options.qrankFile, base, 'qrank'),
  };
  for (const name of fs.readdirSync(base)) await syncFile(path.join(base, name));
  return sideInputs;
}

/** An earlier state in the folder holds until the new one is whole. */
export async function createState(
  exchange: Exchange,
  folder: string,
  options: ReadOptions,
  outcome: Outcome,
  lineage?: Lineage,
): Promise<void> {
  const { baseId, revision } = lineage ?? { baseId: randomBytes(8).toString('hex'), revision: 0 };
  const base = baseFolderOf(folder, { baseId });
  try {
    fs.rmSync(base, { recursive: true, force: true });
    fs.mkdirSync(base, { recursive: true });
    const manifest: Manifest = {
      ...{ format: STATE_FORMAT, release: VERSION, engine: ENGINE_VERSION, baseId },
      shaping: shapingOf(options),
      profileFolder: path.resolve(options.inputFolder ?? options.profileFolder ?? '.'),
      hasSearch: options.searchIndexFile !== undefined,
      ...(await fillBase(exchange, base, options, await firstFactsOf(exchange, outcome, revision))),
    };
    await replaceFile(path.join(folder, MANIFEST_FILE), JSON.stringify(manifest, undefined, 2));
  } catch (cause) {
    fs.rmSync(base, { recursive: true, force: true });
    throw cause instanceof Error && 'syscall' in cause ? unwritable(folder, cause) : cause;
  }
  for (const name of fs.readdirSync(folder).filter((each) => BASE_FOLDER.test(each) && each !== path.basename(base)))
    fs.rmSync(path.join(folder, name), { recursive: true, force: true });
}
