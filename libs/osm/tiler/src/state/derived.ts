// What is made from many objects at once: the sea, and the held features. Each is made whole again when any of what it
// rests on has changed, and only the cells that then differ are patched.
import { PbfReader } from 'pbf';
import { readLocatedWay, type LocatedWay } from '#libs/osm/reader';
import { FeatureFile } from '../features/feature-file.js';
import type { FeatureWriter, HeldPoint } from '../features/feature-writer.js';
import type { Plan } from '../plan.js';
import { coastOf, heldOf, objectTaskFilesOf } from '../stages/extras.js';
import { runsOf, type Cuts } from '../stages/harvest.js';
import { readSurvey } from '../stages/survey.js';
import { CUTS, fileOf, roomOf } from '../stages/task.js';
import { extentsIn } from '../stages/tile.js';
import type { Exchange } from '../work/exchange.js';
import { Spool, type Spooled } from '../work/spool.js';
import { OWNERS, type CellPatcher } from './cell-patcher.js';
import type { ChangesFile, Tally } from './changes-file.js';

export interface DerivedSetup {
  plan: Plan;
  base: Exchange;
  scratch: Exchange;
  changes: ChangesFile;
  patcher: CellPatcher;
  runBytes: number;
  spareBytes: number;
}

export class Derived {
  constructor(private readonly setup: DerivedSetup) {}

  async *coast(): AsyncGenerator<LocatedWay[]> {
    const { base, changes } = this.setup;
    const changed = new Set(changes.numbers('SELECT id FROM coast'));
    for await (const ways of coastOf(base, objectTaskFilesOf(await readSurvey(base))))
      yield ways.filter(({ id }) => !changed.has(id));
    for (const { way } of changes.rows<{ way: Uint8Array }>('SELECT way FROM coast WHERE way IS NOT NULL'))
      yield [readLocatedWay(new PbfReader(way))];
  }

  async *held(): AsyncGenerator<HeldPoint[]> {
    const { base, changes } = this.setup;
    const changed = new Set(changes.numbers('SELECT feature_order FROM held'));
    const files = [...objectTaskFilesOf(await readSurvey(base)), fileOf('external')];
    for await (const held of heldOf(base, files)) yield held.filter(({ order }) => !changed.has(order));
    for (const { features } of changes.rows<{ features: string }>('SELECT features FROM held'))
      yield JSON.parse(features) as HeldPoint[];
  }

  async remake(
    kind: keyof typeof OWNERS,
    make: (writer: FeatureWriter) => Promise<void>,
  ): Promise<Omit<Tally, 'repaired'>> {
    const { plan, base, scratch, changes, patcher, runBytes } = this.setup;
    const name = fileOf(kind);
    const trailer = await scratch.write(name, async (file) => {
      const features = new FeatureFile(plan, runBytes, file);
      await make(features.writer);
      return features.finish();
    });

    const { runs, ranges } = await base.trailer<Cuts>(CUTS);
    const oldRuns = runs.filter(({ reference: [file] }) => file === name);
    const patched = changes.sql<{ cell: number; extent: Uint8Array }>(
      'SELECT cell, extent FROM extents WHERE cell BETWEEN ? AND ? AND owner = ?',
    );
    for (const range of ranges) {
      await Spool.use(scratch.folder, roomOf(this.setup), async (spool) => {
        const was = await extentsIn(base, oldRuns, range, spool);
        for (const { cell, extent } of patched.all(...range, OWNERS[kind])) was.set(cell, [() => extent]);
        const is = await extentsIn(scratch, runsOf(name, trailer), range, spool);
        const loadAll = (extents: Spooled[] = []) => extents.map((load) => load());
        for (const key of new Set([...was.keys(), ...is.keys()]))
          patcher.patch(key, OWNERS[kind], loadAll(was.get(key)), loadAll(is.get(key)));
      });
    }
    return { features: trailer.features, skipped: trailer.skipped };
  }
}
