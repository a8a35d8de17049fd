// Stores an owner's new features in a cell, and notes which layers of which tiles they and the old ones reach.
import { bandOfCell, cellOfKey } from '../features/cells.js';
import { ExtentWriter, isSeaOrder, type StoredFeature } from '../features/record.js';
import type { Plan } from '../plan.js';
import { looksTheSameAt, tilesReachedBy, type Feature } from '../tiles/cell.js';
import { boxOfSquare, mayBeCrowded, mayJoinCrowd, squaresOf } from '../tiles/crowd.js';
import type { FieldSurvey } from '../tiles/fields.js';
import { FeatureReader } from '../tiles/load-cell.js';
import type { ChangesFile } from './changes-file.js';

/** What is made again as a whole: the features of one object, the sea, or all that were held. */
export const OWNERS = { settle: 1, sea: 3 };
export const ownerOfOrder = (order: number) => 2 * order;

export function ownerOf({ order, wasHeld }: StoredFeature<unknown>): number {
  return wasHeld ? OWNERS.settle : isSeaOrder(order) ? OWNERS.sea : ownerOfOrder(order);
}

const pathsOf = ({ bytes, pathsAt, end }: Feature) => bytes.subarray(pathsAt, end);

const hasSameHead = (a: Feature, b: Feature) =>
  a.style.json === b.style.json && a.kind === b.kind && a.order === b.order && a.zOrder === b.zOrder && a.id === b.id;

export const isSameFeature = (a: Feature, b: Feature) =>
  hasSameHead(a, b) && Buffer.compare(pathsOf(a), pathsOf(b)) === 0;

export class CellPatcher {
  constructor(
    private readonly plan: Plan,
    private readonly changes: ChangesFile,
    private readonly fields: FieldSurvey,
  ) {
    changes.db.exec(`
      CREATE TEMP TABLE stale (cell INTEGER, z INTEGER, x INTEGER, y INTEGER, layer INTEGER, by_square INTEGER, PRIMARY KEY (cell, z, x, y, layer, by_square)) WITHOUT ROWID;
      CREATE TEMP TABLE stale_squares (cell INTEGER, layer INTEGER, square INTEGER, PRIMARY KEY (cell, layer, square)) WITHOUT ROWID;
      CREATE TEMP TABLE new_growth (cell INTEGER, layer INTEGER, features INTEGER, PRIMARY KEY (cell, layer)) WITHOUT ROWID`);
  }

  patch(key: number, owner: number, oldExtents: Uint8Array[], newExtents: Uint8Array[]): void {
    if (
      oldExtents.length === newExtents.length &&
      oldExtents.every((extent, i) => Buffer.compare(extent, newExtents[i]!) === 0)
    )
      return;
    const [was, is] = [this.read(oldExtents, -1), this.read(newExtents, 1)];
    let hasChanged = false;
    for (const layer of new Set([...was, ...is].map(({ style }) => style.layer))) {
      const [before, after] = [was, is].map((features) => features.filter(({ style }) => style.layer === layer));
      if (this.markLayer(key, layer, before!, after!)) hasChanged = true;
    }
    if (!hasChanged) return;
    const extent = new ExtentWriter();
    for (const feature of is) extent.copy(feature);
    this.changes.sql('REPLACE INTO extents VALUES (?, ?, ?)').run(key, owner, extent.finish());
  }

  private read(extents: Uint8Array[], sign: 1 | -1): Feature[] {
    const reader = new FeatureReader();
    const features = reader.read(extents);
    for (const { layer, attributes, uses } of reader.styles.values())
      this.fields.note(this.plan.layers[layer]!.output, attributes, sign * uses);
    return features;
  }

  /** Says whether they differ. */
  private markLayer(key: number, layer: number, before: Feature[], after: Feature[]): boolean {
    const { plan } = this;
    const cell = { coord: cellOfKey(key), band: bandOfCell(plan, key) };
    const arePaired = before.length === after.length;
    for (const table of arePaired || !mayBeCrowded(cell.band) ? [] : ['growth', 'new_growth']) {
      const sql = `INSERT INTO ${table} VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET features = features + excluded.features`;
      this.changes.sql(sql).run(key, layer, after.length - before.length);
    }
    let differs = false;
    for (const [own, others] of [
      [before, after],
      [after, before],
    ] as const) {
      for (const [i, feature] of own.entries()) {
        const twin = arePaired ? others[i] : undefined;
        if (twin && isSameFeature(feature, twin)) continue;
        differs = true;
        // In a crowd, a feature shapes all that is in its squares.
        const squares = mayJoinCrowd(feature, plan.layers[layer]!, cell.band) ? squaresOf(feature, cell.band) : [];
        const [first, last] = [squares[0], squares.at(-1)].map((square) =>
          square === undefined ? feature : boxOfSquare(square, cell.band),
        );
        const reach = {
          style: feature.style,
          minX: first!.minX,
          minY: first!.minY,
          maxX: last!.maxX,
          maxY: last!.maxY,
        };
        for (let z = cell.band.firstZoom; z <= cell.band.lastZoom; z++) {
          // A node that moved a little is on the same pixel at low zooms, whose tiles are the dearest.
          if (twin && hasSameHead(feature, twin) && looksTheSameAt(plan, cell.band, z, feature, twin)) continue;
          for (const square of squares)
            this.changes.sql('INSERT OR IGNORE INTO stale_squares VALUES (?, ?, ?)').run(key, layer, square);
          for (const { x, y } of tilesReachedBy(plan, cell, z, reach))
            this.changes
              .sql('INSERT OR IGNORE INTO stale VALUES (?, ?, ?, ?, ?, ?)')
              .run(key, z, x, y, layer, Number(squares.length > 0));
        }
      }
    }
    return differs;
  }
}
