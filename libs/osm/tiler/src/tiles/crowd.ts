// A cell of a low zoom may hold millions of short lines or small areas, which its tiles merge into a few. Where a layer
// has that many, they wait on disk by the squares of the cell, and each square's are merged beforehand. What is then
// in memory grows with the size of the tiles, and not with that of the data.
import { joinLines, joinLinesEitherWay, validRings, type Path } from '#libs/geo/geometry';
import type { Band } from '../features/cells.js';
import { ExtentWriter, readShape } from '../features/record.js';
import type { LayerPlan } from '../plan.js';
import type { Spool } from '../work/spool.js';
import type { Feature } from './cell.js';
import { isMerged } from './finish-layer.js';
import { valueOf } from './groups.js';

/** It shapes the tiles, so it is the same for any budget. */
export const CROWD_FEATURES = 50_000;

const SQUARES_PER_SIDE = 16;
const WAITING_BYTES = 2 * 2 ** 20;

/** Whether every tile of the band that has the feature merges it, and does nothing to it before. */
export function isAlwaysMerged(feature: Feature, layer: LayerPlan, { firstZoom, lastZoom }: Band): boolean {
  const { kind, style } = feature;
  if (kind === 'point' || layer.touchingOnly) return false;
  for (let zoom = Math.max(firstZoom, style.minZoom); zoom <= Math.min(lastZoom, style.maxZoom); zoom++) {
    const rules = layer.byZoom[zoom]!;
    if (!isMerged(feature, rules) || rules.featureLimit > 0) return false;
    if (layer.absorb?.attributes.some((key) => valueOf(style.attributesAt(zoom), key) !== undefined)) return false;
  }
  return true;
}

/** The features of one layer of one cell that are always merged. */
export class Crowd {
  private readonly waiting = new Map<number, ExtentWriter>();
  private readonly stored = new Map<number, (() => Uint8Array)[]>();
  private waitingBytes = 0;

  constructor(
    private readonly layer: LayerPlan,
    private readonly band: Band,
    private readonly spool: Spool,
  ) {}

  add(feature: Feature): void {
    const placeOf = (min: number, max: number) =>
      Math.max(0, Math.min(SQUARES_PER_SIDE - 1, Math.floor(((min + max) / 2 / this.band.size) * SQUARES_PER_SIDE)));
    const square = placeOf(feature.minY, feature.maxY) * SQUARES_PER_SIDE + placeOf(feature.minX, feature.maxX);
    let extent = this.waiting.get(square);
    if (!extent) this.waiting.set(square, (extent = new ExtentWriter()));
    if ((this.waitingBytes += extent.copy(feature)) > WAITING_BYTES) this.store();
  }

  /** An extent for each square, in their order. `read` gives features in the order of their layer. */
  *merged(read: (extents: Uint8Array[]) => Feature[]): Generator<Uint8Array> {
    this.store();
    for (const [, extents] of [...this.stored].sort(([a], [b]) => a - b)) {
      const groups = new Map<string, { first: Feature; paths: Path[] }>();
      for (const feature of read(extents.map((load) => load()))) {
        const key = this.keyOf(feature);
        let group = groups.get(key);
        if (!group) groups.set(key, (group = { first: feature, paths: [] }));
        for (const path of readShape(feature, 0, 0, 0).paths) group.paths.push(path);
      }
      const extent = new ExtentWriter();
      const join = this.layer.undirected ? joinLinesEitherWay : joinLines;
      for (const { first, paths } of groups.values()) {
        const shape = { kind: first.kind, paths: first.kind === 'area' ? validRings(paths) : join(paths) };
        if (shape.paths.length > 0) extent.add({ ...first, style: first.style.json }, shape, 0, 0);
      }
      yield extent.finish();
    }
  }

  /** The same for features that every tile of the band takes to be alike. */
  private keyOf({ kind, style, zOrder }: Feature): string {
    let key = `${kind} ${zOrder}`;
    for (let zoom = this.band.firstZoom; zoom <= this.band.lastZoom; zoom++)
      key += zoom >= style.minZoom && zoom <= style.maxZoom ? `\n${style.mergeKeyAt(zoom)}` : '\n-';
    return key;
  }

  private store(): void {
    for (const [square, extent] of this.waiting)
      this.stored.set(square, [...(this.stored.get(square) ?? []), this.spool.add(extent.finish().slice())]);
    this.waiting.clear();
    this.waitingBytes = 0;
  }
}
