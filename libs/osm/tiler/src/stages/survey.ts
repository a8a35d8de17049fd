// After the scan: settles what the build covers, and lists what each part has.
import { TilewrightError } from '#libs/core/errors';
import { IdTable, NODE, ON_A_WAY, type IdRange } from '#libs/osm/reader';
import type { OsmType } from '#libs/osm/profile';
import type { LayerPlan, Plan } from '../plan.js';
import type { Scope } from '../profile/layer-plans.js';
import { joinReaches, Spread, type Reach, type SpreadRecord } from '../read/coverage.js';
import { boxOfBuild, inputAreasOf, layerScopeOf, scopeOf, type InputCoverage } from '../read/scope.js';
import type { InputArea } from '../read/sea.js';
import type { Exchange, Reference, Section } from '../work/exchange.js';
import { rangesOverlap, SortedIds } from '../work/id-set.js';
import { readRun } from '../work/run.js';
import type { PartFacts, ScanTrailer } from './scan.js';
import { readOutline, statedBoxesOf } from './split.js';
import { fetchInTurn, fileOf, objectsFileOf, SURVEY } from './task.js';

export interface RelationGroup {
  part: number;
  batches: Section;
  members: number;
}

/** Of the first input, for a state. */
export interface CoverageRecord {
  reach: Reach;
  spread?: SpreadRecord;
  /** Of the nodes in the build's box. */
  view: SpreadRecord;
}

export interface Survey {
  plan: Plan;
  inputAreas: InputArea[];
  parts: PartFacts[];
  groups: RelationGroup[];
  /** A `CoverageRecord`, as JSON. */
  coverage: Section;
}

function checkTakesWorld({ layers }: Plan): true {
  const missing = ['water', 'place', 'boundary'].filter((name) => !layers.some(({ output }) => output === name));
  if (missing.length === 0) return true;
  const message = `The world is in the OpenMapTiles schema, and this profile has no layer ${missing.join(' or ')}. Build without the world.`;
  throw new TilewrightError('invalid', 'world_unsuited', message);
}

export async function survey(exchange: Exchange, planLayers: (scope: Scope) => Promise<LayerPlan[]>, hasWorld = false) {
  const outline = await readOutline(exchange);
  const { settings } = outline;
  const inputs = outline.inputs.map((input): InputCoverage => {
    const boxes = statedBoxesOf(input, settings);
    return { boxes, reach: {}, spread: boxes.length === 0 ? new Spread() : undefined };
  });
  const parts: PartFacts[] = [];
  const groups: RelationGroup[] = [];
  const samples: Reference[] = [];
  for await (const scan of fetchInTurn([...outline.parts.keys()], (part) =>
    exchange.trailer<ScanTrailer>(fileOf('scan', part)),
  )) {
    const part = parts.push(scan.facts) - 1;
    const input = inputs[outline.parts[part]!.input]!;
    input.reach = joinReaches(input.reach, scan.reach);
    for (const group of scan.groups) groups.push({ ...group, part });
    samples.push([fileOf('scan', part), scan.samples]);
  }

  // A box that comes from the data holds all of it, also after an update.
  const isStated = settings.bounds !== undefined || inputs.some(({ boxes }) => boxes.length > 0);
  const view = new Spread({ within: isStated ? boxOfBuild(settings, inputs) : undefined });
  let part = 0;
  for await (const { buffer, length } of fetchInTurn(samples, (reference) => exchange.read(...reference))) {
    const points = new Int32Array(buffer, 0, length / 4);
    view.add(points);
    inputs[outline.parts[part++]!.input]!.spread?.add(points);
  }

  const scope = scopeOf(settings, inputs, view);
  const plan: Plan = { ...scope, layers: await planLayers(layerScopeOf(scope.tileset)) };
  if (hasWorld) plan.hasWorld = checkTakesWorld(plan);
  const coverage: CoverageRecord = {
    reach: inputs[0]?.reach ?? {},
    spread: inputs[0]?.spread?.toRecord(),
    view: view.toRecord(),
  };
  return exchange.write<Survey>(SURVEY, (file) => {
    return { plan, inputAreas: inputAreasOf(inputs), parts, groups, coverage: file.appendJson(coverage) };
  });
}

export const readSurvey = (exchange: Exchange) => exchange.trailer<Survey>(SURVEY);

/** A part's table, or as much of it as covers `range`. */
export async function loadTable(exchange: Exchange, part: number, type: OsmType, range?: IdRange): Promise<IdTable> {
  const table = (await readSurvey(exchange)).parts[part]!.tables[type];
  const file = type === 'node' ? objectsFileOf(part) : fileOf('scan', part);
  const chunks: Uint8Array[] = [];
  if (table)
    for await (const entries of readRun(exchange, [file, table.run], range))
      for (const [, chunk] of entries) chunks.push(chunk);
  return new IdTable(chunks);
}

/**
 * Tells whether a block of a part is the first of the whole input to have an id. Undefined where that holds for every
 * id, as in a sorted file.
 */
export async function firstBlockTest(exchange: Exchange, part: number, type: OsmType) {
  const { parts } = await readSurvey(exchange);
  const { counts, tables } = parts[part]!;
  const range = counts[`${type}s`] > 0 ? tables[type]?.range : undefined;
  const earlier = [...parts.keys()].filter(
    (other) =>
      other < part && parts[other]!.counts[`${type}s`] > 0 && rangesOverlap(parts[other]!.tables[type]?.range, range),
  );
  if (!range || (earlier.length === 0 && !tables[type]!.wasMerged)) return undefined;

  const own = await loadTable(exchange, part, type);
  const seen = new Set<number>();
  for (const other of earlier) {
    const theirs = await loadTable(exchange, other, type, range);
    theirs.forEach((id) => void (theirs.value(NODE.block) !== ON_A_WAY && own.find(id) && seen.add(id)));
  }
  const repeated = new SortedIds(Float64Array.from(seen).sort());
  return (id: number, block: number) => !repeated.has(id) && own.find(id) && own.value(NODE.block) === block;
}
