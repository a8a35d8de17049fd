// A cell of a low zoom may hold millions of short lines or small areas, which its tiles merge into a few. Where a layer
// has that many, they wait on disk by the squares of the cell, and each square's are merged and generalised alone into
// a digest. A tile then only joins digests. So memory grows with the size of the tiles and not with that of the data,
// and an update makes only the digests of the squares that changed.
import { clip, joinLines, joinLinesEitherWay, transformed, validRings, type Box, type Path } from '#libs/geo/geometry';
import type { Band } from '../features/cells.js';
import { ExtentWriter, readShape, type StyleRecord } from '../features/record.js';
import { extentAt, type LayerPlan, type Plan } from '../plan.js';
import type { Spool, Spooled } from '../work/spool.js';
import { layerAtZoom, shiftAt, type Feature } from './cell.js';
import { generalise, isMerged } from './finish-layer.js';
import { valueOf } from './groups.js';

/** A layer of a cell is crowded from this many features on. It shapes the tiles, so it is the same for any budget. */
export const CROWD_FEATURES = 10_000;
/** A cell of a greater zoom is too small to hold much. */
const LAST_CROWDED_ZOOM = 11;

/** Smaller squares are quicker to make again, but more features cross their edges. */
const squaresPerSideOf = ({ lastZoom }: Band) => (lastZoom <= 8 ? 32 : 16);
export const squareCountOf = (band: Band) => squaresPerSideOf(band) ** 2;
export const MOST_SQUARES = 32 ** 2;
const WAITING_BYTES = 2 * 2 ** 20;
const FAR = 2 ** 28;

/** By square. */
export type Digests = Map<number, Uint8Array>;

export const mayBeCrowded = ({ lastZoom }: Band) => lastZoom <= LAST_CROWDED_ZOOM;

/** Whether every tile of the band that has the feature merges it, and does nothing to it before. */
export function mayJoinCrowd(feature: Feature, layer: LayerPlan, band: Band): boolean {
  const { kind, style } = feature;
  if (kind === 'point' || layer.touchingOnly || !mayBeCrowded(band)) return false;
  for (let zoom = Math.max(band.firstZoom, style.minZoom); zoom <= Math.min(band.lastZoom, style.maxZoom); zoom++) {
    const rules = layer.byZoom[zoom]!;
    if (!isMerged(feature, rules) || rules.featureLimit > 0) return false;
    if (layer.absorb?.attributes.some((key) => valueOf(style.attributesAt(zoom), key) !== undefined)) return false;
  }
  return true;
}

/** Those that a box reaches. The outer ones also have the cell's buffer. */
export function squaresOf({ minX, minY, maxX, maxY }: Box, band: Band): number[] {
  const side = squaresPerSideOf(band);
  const placeOf = (units: number) => Math.max(0, Math.min(side - 1, Math.floor((units * side) / band.size)));
  const squares: number[] = [];
  for (let row = placeOf(minY); row <= placeOf(maxY); row++)
    for (let column = placeOf(minX); column <= placeOf(maxX); column++) squares.push(row * side + column);
  return squares;
}

/** In the cell's units shifted by `shift`. The outer squares reach `margin` past the cell. */
export function boxOfSquare(square: number, band: Band, shift = 0, margin = FAR): Box {
  const [side, size] = [squaresPerSideOf(band), band.size >> shift];
  const edgeAt = (place: number) => (place === 0 ? 0 - margin : place === side ? size + margin : (place * size) / side);
  const [column, row] = [square % side, Math.floor(square / side)];
  return { minX: edgeAt(column), minY: edgeAt(row), maxX: edgeAt(column + 1), maxY: edgeAt(row + 1) };
}

export interface CrowdSetup {
  plan: Plan;
  band: Band;
  layerNumber: number;
  spool: Spool;
  /** Those that are known still to hold. */
  digests: Digests;
}

/** The features of one layer of one cell that may join a crowd. */
export class Crowd {
  private readonly layer: LayerPlan;
  private readonly waiting = new Map<number, ExtentWriter>();
  private readonly stored = new Map<number, Spooled[]>();
  private waitingBytes = 0;

  constructor(private readonly setup: CrowdSetup) {
    this.layer = setup.plan.layers[setup.layerNumber]!;
  }

  add(feature: Feature): void {
    for (const square of squaresOf(feature, this.setup.band)) {
      if (this.setup.digests.has(square)) continue;
      let extent = this.waiting.get(square);
      if (!extent) this.waiting.set(square, (extent = new ExtentWriter()));
      this.waitingBytes += extent.copy(feature);
    }
    if (this.waitingBytes > WAITING_BYTES) this.store();
  }

  /** All the squares', in their order. `read` gives features in the order of their layer. */
  digests(read: (extents: Uint8Array[]) => Feature[]): Digests {
    this.store();
    const digests: Digests = new Map();
    for (let square = 0; square < squareCountOf(this.setup.band); square++) {
      const extents = this.stored.get(square);
      const digest = extents
        ? this.digestOf(square, read(extents.map((load) => load())))
        : this.setup.digests.get(square);
      if (digest) digests.set(square, digest);
    }
    return digests;
  }

  /** An extent with features of one zoom each. What the square's edge cut stays as it is, to be joined again. */
  private digestOf(square: number, features: Feature[]): Uint8Array {
    const { plan, band, layerNumber } = this.setup;
    const digest = new ExtentWriter();
    const own = boxOfSquare(square, band);
    for (let zoom = band.firstZoom; zoom <= band.lastZoom; zoom++) {
      const shift = shiftAt(plan, band, zoom);
      const rules = { ...layerAtZoom(this.layer, zoom, extentAt(plan, zoom)), minLength: 0 };
      const box = boxOfSquare(square, band, shift, rules.buffer);
      const groups = new Map<string, { first: Feature; paths: Path[] }>();
      for (const feature of features) {
        const { kind, style, zOrder, minX, minY, maxX, maxY } = feature;
        if (zoom < style.minZoom || zoom > style.maxZoom) continue;
        const whole = readShape(feature, shift, 0, 0);
        const isWithin =
          minX >= Math.max(0, own.minX) &&
          minY >= Math.max(0, own.minY) &&
          maxX < Math.min(band.size, own.maxX) &&
          maxY < Math.min(band.size, own.maxY);
        const { paths } = isWithin ? whole : clip(whole, box);
        if (paths.length === 0) continue;
        const key =
          zOrder === 0 && kind === 'area' ? style.mergeKeyAt(zoom) : `${kind} ${zOrder} ${style.mergeKeyAt(zoom)}`;
        let group = groups.get(key);
        if (!group) groups.set(key, (group = { first: feature, paths: [] }));
        for (const path of paths) group.paths.push(path);
      }

      for (const { first, paths } of groups.values()) {
        const { kind } = first;
        const united = kind === 'area' ? validRings(paths) : (rules.undirected ? joinLinesEitherWay : joinLines)(paths);
        const shape = transformed(generalise({ kind, paths: united }, rules, box), 2 ** shift);
        const attributes = first.style.attributesAt(zoom);
        const pairs = attributes.flatMap((key, i) => (i % 2 === 0 ? [[key, attributes[i + 1]] as const] : []));
        const style: StyleRecord = [
          layerNumber,
          zoom,
          zoom,
          Object.fromEntries(pairs) as StyleRecord[3],
          null,
          null,
          true,
        ];
        if (shape.paths.length > 0) digest.add({ ...first, style: JSON.stringify(style) }, shape, 0, 0);
      }
    }
    return digest.finish().slice();
  }

  private store(): void {
    for (const [square, extent] of this.waiting)
      this.stored.set(square, [...(this.stored.get(square) ?? []), this.setup.spool.add(extent.finish().slice())]);
    this.waiting.clear();
    this.waitingBytes = 0;
  }
}
