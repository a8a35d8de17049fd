// After the reading: adds up what the tasks counted, and cuts the cells into ranges of about equal work.
import type { FeatureTrailer } from '../features/feature-file.js';
import type { Plan } from '../plan.js';
import { withSeaFacts } from '../read/add-sea.js';
import { sumCounts, type ReadSummary } from '../summary.js';
import type { Exchange, Reference } from '../work/exchange.js';
import { objectTaskFilesOf } from './extras.js';
import type { FeatureTaskTrailer } from './feature-task.js';
import type { SeaTrailer } from './relate.js';
import { readOutline } from './split.js';
import { readSurvey } from './survey.js';
import { CUTS, fetchAll, fileOf, HARVEST, placesFileOf, type Task } from './task.js';

export type KeyRange = [first: number, last: number];

export interface RunOfCells {
  reference: Reference;
  keys: KeyRange;
}

/** All that the tile stage needs. */
export interface Cuts {
  plan: Plan;
  /** In the order in which they were written. */
  runs: RunOfCells[];
  /** For each task. Together they hold every key. */
  ranges: KeyRange[];
  keepsCells: boolean;
}

export interface Harvest {
  summary: Omit<ReadSummary, 'spilledBytes'>;
  /** The files that have search entries, in the order of the input. */
  placeFiles: string[];
}

const LEAST_TASK_WORK = 128 * 1024;
const TASKS_FOR_BALANCE = 96;

export function runsOf(file: string, { runs }: Pick<FeatureTrailer, 'runs'>): RunOfCells[] {
  return runs.map(({ fences, firstKey, samples }) => ({
    reference: [file, fences],
    keys: [firstKey, samples.at(-1)![0]],
  }));
}

/** `mostWork` bounds what a task holds, but for a single cell that has more. */
export async function cutTiles(
  exchange: Exchange,
  trailers: Map<string, FeatureTrailer>,
  { mostWork, ...cuts }: Pick<Cuts, 'plan' | 'keepsCells'> & { mostWork: number },
): Promise<Task[]> {
  const samples = [...trailers.values()]
    .flatMap(({ runs }) => runs.flatMap((run) => run.samples))
    .sort(([a], [b]) => a - b);
  const total = samples.reduce((sum, [, work]) => sum + work, 0);
  const taskWork = Math.min(mostWork, Math.max(LEAST_TASK_WORK, total / TASKS_FOR_BALANCE));
  const tasks: Task[] = [];
  const ranges: KeyRange[] = [];
  let work = 0;
  for (const [i, [key, amount]] of samples.entries()) {
    const next = samples[i + 1]?.[0];
    work += amount;
    if (next === key || (next !== undefined && work < taskWork)) continue;
    tasks.push({ kind: 'tile', number: tasks.length, work });
    ranges.push([(ranges.at(-1)?.[1] ?? -1) + 1, next === undefined ? Number.MAX_SAFE_INTEGER : key]);
    work = 0;
  }
  const runs = [...trailers].flatMap(([file, trailer]) => runsOf(file, trailer));
  await exchange.write<Cuts>(CUTS, () => ({ ...cuts, runs, ranges }));
  return tasks;
}

export async function harvest(exchange: Exchange): Promise<Task[]> {
  const { settings, partBytes, keepsState, inputs } = await readOutline(exchange);
  const survey = await readSurvey(exchange);
  const files = [...objectTaskFilesOf(survey), fileOf('sea'), fileOf('external'), fileOf('settle')];
  const trailers = await fetchAll(files, (file) => exchange.trailer<FeatureTaskTrailer>(file));
  const { report } = await exchange.trailer<SeaTrailer>(fileOf('sea'));

  const counts = sumCounts(survey.parts.map((part) => part.counts));
  const { nodes = 0, ways = 0, relations = 0, nodesWithoutLocation } = counts;
  const replication = inputs.length === 1 ? inputs[0]!.replication : undefined;
  await exchange.write<Harvest>(HARVEST, () => ({
    summary: {
      ...{ nodes, ways, relations },
      features: sumCounts(trailers.map(({ features }) => features)),
      skipped: sumCounts([...trailers.map(({ skipped }) => skipped), { node_without_location: nodesWithoutLocation }]),
      repaired: sumCounts([...trailers.map(({ repaired = {} }) => repaired), { coastline_cut: report.looseEnds }]),
      ...(report.hasNoCoastline && { hasNoCoastline: true }),
      ...(replication && { replication }),
    },
    placeFiles: files.filter((_, i) => trailers[i]!.hasPlaces).map(placesFileOf),
  }));
  const plan = withSeaFacts(survey.plan, report, settings.bounds !== undefined);
  const byFile = new Map(files.map((file, i) => [file, trailers[i]!]));
  return cutTiles(exchange, byFile, { plan, keepsCells: keepsState, mostWork: partBytes });
}
