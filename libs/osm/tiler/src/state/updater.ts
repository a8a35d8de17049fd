// One update, on the thread that has the profile and the transaction. It runs the profile on each affected object as
// it was and as it is, so the base needs no list of what each object made.
import path from 'node:path';
import { MEMBER_TYPES, type Replication } from '#libs/osm/reader';

import { orderOf } from '../features/record.js';
import { settle } from '../features/settle.js';
import { tileRangeAt, type Plan } from '../plan.js';
import { planLayers } from '../profile/layer-plans.js';
import { guarded } from '../profile/load.js';
import { addCoastlineSea, withSeaFacts } from '../read/add-sea.js';
import type { ElementFilter } from '../read/dispatcher.js';
import { LAND_POINTS_KEPT, LAND_POINTS_USED, LandPointSample, rankOfWay, sampleOf } from '../read/land-points.js';
import { boxOfBuild, inputAreasOf, layerScopeOf, scopeOf } from '../read/scope.js';
import { statedBoxesOf, type Outline } from '../stages/split.js';
import type { CoverageRecord, Survey } from '../stages/survey.js';
import { OUTLINE, SURVEY } from '../stages/task.js';
import { sumCounts, type Counts } from '../summary.js';
import { FieldSurvey } from '../tiles/fields.js';
import { jsonOf, type Exchange } from '../work/exchange.js';
import { Affected } from './affected.js';
import { AllObjects } from './all-objects.js';
import { BaseObjects } from './base-objects.js';
import { CellPatcher, ownerOfOrder } from './cell-patcher.js';
import { ChangesFile, type Facts, type Tally } from './changes-file.js';
import { Derived } from './derived.js';
import { Incoming, type ChangeCounts, type Views } from './incoming.js';
import { CHANGES_FILE, type Manifest } from './manifest.js';
import { isSame, ObjectView } from './object-view.js';
import { PlaceChanges } from './place-changes.js';
import { Redrawer, Relations } from './redraw.js';
import { coverageAfter } from './rescope.js';
import { keepRetiled, listStaleCells, readStaleCell, type Retiled, type StaleCell } from './stale-cells.js';

export interface UpdaterSetup {
  manifest: Manifest;
  base: Exchange;
  scratch: Exchange;
  runBytes: number;
  spareBytes: number;
}

const LEAST_CACHE_BYTES = 16 * 2 ** 20;

const negated = (counts: Counts) =>
  Object.fromEntries(Object.entries(counts).map(([key, amount = 0]) => [key, -amount]));

export class Updater {
  private readonly changes: ChangesFile;
  private readonly facts: Facts;
  private readonly outline: Outline;
  private readonly views: Views;
  private readonly incoming: Incoming;
  private readonly allObjects: AllObjects;

  constructor(private readonly setup: UpdaterSetup) {
    const { base, spareBytes } = setup;
    const changes = (this.changes = ChangesFile.open(base.pathOf(CHANGES_FILE)));
    changes.db.exec('PRAGMA cache_size = -32000; BEGIN IMMEDIATE');
    this.facts = changes.facts();
    this.outline = base.trailerSync<Outline>(OUTLINE);
    const objects = new BaseObjects(
      base,
      this.outline.parts.length,
      Math.max(LEAST_CACHE_BYTES, Math.floor(spareBytes / 3)),
    );
    this.views = {
      before: new ObjectView(objects, changes, 'before'),
      after: new ObjectView(objects, changes, 'after'),
    };
    this.incoming = new Incoming(changes, this.views);
    this.allObjects = new AllObjects(objects, changes, this.views.after);
  }

  async take(files: string[], replication?: Replication): Promise<ChangeCounts> {
    const { facts, incoming, outline } = this;
    const { base } = this.setup;
    const { reach } = jsonOf<CoverageRecord>(base.readSync(SURVEY, base.trailerSync<Survey>(SURVEY).coverage));
    await incoming.read(
      files,
      boxOfBuild({ ...outline.settings, bounds: undefined }, [{ boxes: outline.inputs[0]!.boxes, reach }]),
    );

    const { summary } = facts;
    facts.revision++;
    for (const type of MEMBER_TYPES) summary[`${type}s`] += incoming.growth[type];
    const known = summary.replication?.timestamp;
    const isLater = incoming.timestamp !== undefined && !(Date.parse(incoming.timestamp) <= Date.parse(known ?? ''));
    const given = Object.entries(replication ?? {}).filter(([, value]) => value !== undefined);
    summary.replication = {
      ...summary.replication,
      ...(isLater && { timestamp: incoming.timestamp }),
      ...Object.fromEntries(given),
    };
    return incoming.counts;
  }

  /** Patches the cells. If only a new base can give what a full build would, it says why. */
  async redraw(filter: ElementFilter): Promise<string | undefined> {
    const { changes, facts, outline, views, setup } = this;
    const { manifest } = setup;
    const coverage = await coverageAfter(
      changes,
      views,
      { record: facts.coverage, boxes: statedBoxesOf(outline.inputs[0]!, outline.settings) },
      () => this.allObjects.nodes(),
    );
    const scope = scopeOf(outline.settings, [coverage.input], coverage.view);
    const layers = await guarded("in a layer's option", () =>
      planLayers(filter.profile.layers, layerScopeOf(scope.tileset)),
    );
    const plan: Plan = { ...facts.plan, ...scope, layers };
    const obstacle = this.obstacleTo(plan, filter);
    if (obstacle) return obstacle;

    const fields = new FieldSurvey(facts.totals.fields);
    const patcher = new CellPatcher(plan, changes, fields);
    const inputAreas = inputAreasOf([coverage.input]);
    const seaBasis = () => [facts.plan.box, facts.inputAreas, facts.land.points.slice(0, LAND_POINTS_USED)];
    const oldSeaBasis = seaBasis();
    const { hasOtherCoast, hasOtherHeld } = await this.redrawObjects(plan, filter, patcher);
    if (facts.land.maxRank !== undefined && facts.land.points.length < LAND_POINTS_USED)
      return 'most of the roads and buildings are gone';
    Object.assign(facts, { plan, inputAreas, coverage: coverage.record });

    const derived = new Derived({ ...setup, plan, changes, patcher });
    const { sea } = filter.profile;
    if (sea && !manifest.waterPolygonsFile && (hasOtherCoast || !isSame(oldSeaBasis, seaBasis()))) {
      const coast = { ways: () => derived.coast(), inputAreas, landPoints: facts.land.points };
      const tally = await derived.remake('sea', async (writer) => {
        if (writer.wants(sea))
          facts.seaReport = await addCoastlineSea({ plan, sea, writer, folder: setup.scratch.folder }, coast);
      });
      this.retally('sea', { ...tally, repaired: { coastline_cut: facts.seaReport.looseEnds } });
      facts.summary.hasNoCoastline = facts.seaReport.hasNoCoastline;
    }
    if (hasOtherHeld)
      this.retally('settle', {
        ...(await derived.remake('settle', (writer) => settle(plan, () => derived.held(), writer))),
        repaired: {},
      });
    facts.plan = withSeaFacts(plan, facts.seaReport, outline.settings.bounds !== undefined);
    facts.totals.fields = fields.list();

    return undefined;
  }

  get plan(): Plan {
    return this.facts.plan;
  }

  listStaleCells(): Float64Array {
    return listStaleCells(this.changes);
  }

  readStaleCells(keys: number[]): StaleCell[] {
    return keys.map((key) => readStaleCell(this.changes, key));
  }

  keepRetiled(cells: Retiled[]): void {
    for (const cell of cells) keepRetiled(this.changes, cell, this.facts);
  }

  commit(): void {
    this.incoming.settle();
    this.changes.save(this.facts);
    this.changes.db.exec('COMMIT');
    this.changes.close();
  }

  /** Writes all the objects for a new base, and leaves the state as it was. Gives the revision that they are. */
  async writePbf(file: string): Promise<number> {
    await this.allObjects.writePbf(file, {
      boxes: this.outline.inputs[0]!.boxes,
      replication: this.facts.summary.replication,
    });
    this.changes.close();
    return this.facts.revision;
  }

  /** How features are cut and simplified rests on the plan, which comes from the nodes where no box is given. */
  private obstacleTo(plan: Plan, { profile }: ElementFilter): string | undefined {
    const old = this.facts.plan;
    const { maxZoom } = plan.tileset;
    const readsByBounds = profile.externalFeatures !== undefined || this.setup.manifest.waterPolygonsFile !== undefined;
    if (!isSame(tileRangeAt(old, maxZoom), tileRangeAt(plan, maxZoom)) || (readsByBounds && !isSame(old.box, plan.box)))
      return 'the input has no box of its own, and that of its nodes has changed';
    return isSame(old.layers, plan.layers) ? undefined : "the profile's layers have other options";
  }

  private async redrawObjects(plan: Plan, filter: ElementFilter, patcher: CellPatcher) {
    const { changes, facts, views } = this;
    const moments = { before: new Relations(views.before, filter), after: new Relations(views.after, filter) };
    const affected = new Affected(changes, moments);
    const landPoints = new LandPointSample(facts.land.maxRank);
    const [before, after] = [new Redrawer(plan, moments.before), new Redrawer(plan, moments.after, landPoints)];
    const places = new PlaceChanges(changes, facts.revision);
    const found = { hasOtherCoast: false, hasOtherHeld: false };

    for (const [type, id] of affected.list()) {
      const [was, is] = [before.draw(type, id), after.draw(type, id)];
      const order = orderOf(type, id);
      const listOf = (extent?: Uint8Array) => (extent ? [extent] : []);
      for (const key of new Set([...was.extents.keys(), ...is.extents.keys()]))
        patcher.patch(key, ownerOfOrder(order), listOf(was.extents.get(key)), listOf(is.extents.get(key)));
      places.note(type, id, was.places, is.places);
      if (was.held.join() !== is.held.join()) {
        changes.sql('REPLACE INTO held VALUES (?, ?)').run(order, `[${is.held.join()}]`);
        found.hasOtherHeld = true;
      }
      if (was.coast?.join() !== is.coast?.join()) {
        changes.sql('REPLACE INTO coast VALUES (?, ?)').run(id, is.coast ?? null);
        found.hasOtherCoast = true;
      }
    }

    const { qrankFile } = this.setup.manifest;
    if (qrankFile) await places.rank(path.join(this.setup.base.folder, qrankFile));
    this.count(before.tally, after.tally);
    const points = sampleOf([
      ...facts.land.points.filter(({ wayId }) => !affected.has('way', wayId)),
      ...landPoints.list(),
    ]);
    facts.land = {
      points,
      maxRank: points.length === LAND_POINTS_KEPT ? rankOfWay(points.at(-1)!.wayId) : facts.land.maxRank,
    };
    return found;
  }

  private retally(kind: keyof Facts['tallies'], tally: Tally): void {
    this.count(this.facts.tallies[kind], tally);
    this.facts.tallies[kind] = tally;
  }

  private count(less: Tally, more: Tally): void {
    const { summary } = this.facts;
    for (const name of ['features', 'skipped', 'repaired'] as const)
      summary[name] = sumCounts([summary[name], negated(less[name]), more[name]]);
  }
}
