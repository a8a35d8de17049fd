// Where an input's data is. Boxes are in world units; one that crosses 180° reaches past the world's east edge.
import { E7, latE7ToY, lonE7ToX, toLonLat, WORLD_UNITS, wrapX, type Box } from '#libs/geo/geometry';
import { NOWHERE, type NodeGroup } from '#libs/osm/reader';

export type Nodes = Pick<NodeGroup, 'ids' | 'lonsE7' | 'latsE7'>;

/** The box of the nodes in each hemisphere that has any, so that data on both sides of 180° gets a narrow box. */
export interface Reach {
  west?: Box;
  east?: Box;
}

/** A prime, since ids often come in even steps. */
const SAMPLE_EVERY = 127;
const LEAST_SAMPLES = 20;
/** The share of nodes on each side that a ferry route or a long border may put far from the rest. */
const STRAY_SHARE = 0.01;

/** A hot loop. */
function boxBetween({ lonsE7, latsE7 }: Nodes, westE7: number, eastE7: number): Box | undefined {
  let west = eastE7;
  let east = westE7;
  let south = 90 * E7;
  let north = -90 * E7;
  for (let i = 0; i < lonsE7.length; i++) {
    const lon = lonsE7[i]!;
    if (lon < westE7 || lon > eastE7) continue;
    west = Math.min(west, lon);
    east = Math.max(east, lon);
    south = Math.min(south, latsE7[i]!);
    north = Math.max(north, latsE7[i]!);
  }
  return south > north
    ? undefined
    : { minX: lonE7ToX(west), minY: latE7ToY(north), maxX: lonE7ToX(east), maxY: latE7ToY(south) };
}

export function reachOf(nodes: Nodes): Reach {
  return { west: boxBetween(nodes, -180 * E7, -1), east: boxBetween(nodes, 0, 180 * E7) };
}

export function joinReaches(a: Reach, b: Reach): Reach {
  const join = (one?: Box, other?: Box) => (one && other ? envelopeOf([one, other]) : (one ?? other));
  return { west: join(a.west, b.west), east: join(a.east, b.east) };
}

export const boxesOfReach = ({ west, east }: Reach) => [west, east].filter((box) => box !== undefined);

/** Adds some of the nodes to `samples`, as x and y. They are picked by id, so the order of the file does not matter. */
export function sampleNodes({ ids, lonsE7, latsE7 }: Nodes, samples: number[]): number[] {
  for (let i = 0; i < ids.length; i++) {
    const isPicked = (ids[i]! & 0x3fffffff) % SAMPLE_EVERY === 0 && lonsE7[i] !== NOWHERE;
    if (isPicked) samples.push(lonE7ToX(lonsE7[i]!), latE7ToY(latsE7[i]!));
  }
  return samples;
}

function envelopeOf(boxes: Box[]): Box {
  return boxes.reduce((a, b) => ({
    minX: Math.min(a.minX, b.minX),
    minY: Math.min(a.minY, b.minY),
    maxX: Math.max(a.maxX, b.maxX),
    maxY: Math.max(a.maxY, b.maxY),
  }));
}

const widthOf = ({ minX, maxX }: Box) => maxX - minX;

/** The box around all of them. It goes across 180° when that keeps it within half the world. */
export function unionOf(boxes: Box[]): Box {
  const plain = envelopeOf(boxes);
  const isWestern = ({ minX }: Box) => minX < WORLD_UNITS / 2;
  const moved = (box: Box) => ({ ...box, minX: box.minX + WORLD_UNITS, maxX: box.maxX + WORLD_UNITS });
  const across = envelopeOf(boxes.map((box) => (isWestern(box) ? moved(box) : box)));
  if (widthOf(across) < Math.min(widthOf(plain), WORLD_UNITS / 2)) return across;
  return widthOf(plain) < WORLD_UNITS ? plain : { ...plain, minX: 0, maxX: WORLD_UNITS };
}

/** About 150 m. */
const STRIP_UNITS = 2 ** 12;

/** For each strip that has samples: its number, and how many. */
type Strips = [strip: number, samples: number][];

export interface SpreadRecord {
  within?: Box;
  columns: Strips;
  rows: Strips;
}

/** How sampled nodes are spread from west to east and from north to south. It has the same size for any input. */
export class Spread {
  private readonly within: Box | undefined;
  private readonly columns: Map<number, number>;
  private readonly rows: Map<number, number>;

  /** Samples outside `within` are not counted. */
  constructor({ within, columns, rows }: Partial<SpreadRecord> = {}) {
    this.within = within;
    this.columns = new Map(columns);
    this.rows = new Map(rows);
  }

  /** An amount of -1 takes them away. */
  add(samples: ArrayLike<number>, amount = 1): void {
    const { within } = this;
    const count = (strips: Map<number, number>, units: number) => {
      const strip = Math.floor(units / STRIP_UNITS);
      const sum = (strips.get(strip) ?? 0) + amount;
      if (sum === 0) strips.delete(strip);
      else strips.set(strip, sum);
    };
    for (let i = 0; i < samples.length; i += 2) {
      const [x, y] = [samples[i]!, samples[i + 1]!];
      if (within && ((x < within.minX ? x + WORLD_UNITS : x) > within.maxX || y < within.minY || y > within.maxY))
        continue;
      count(this.columns, x);
      count(this.rows, y);
    }
  }

  /** The part of `box` that holds nearly all of the nodes. */
  coreOf(box: Box): Box {
    const total = [...this.rows.values()].reduce((sum, samples) => sum + samples, 0);
    if (total < LEAST_SAMPLES) return box;
    const strays = Math.ceil(total * STRAY_SHARE);
    const span = (strips: Strips, min: number, max: number) => {
      const firstPast = (inOrder: Strips, passed = 0) =>
        inOrder.find(([, samples]) => (passed += samples) > strays)![0];
      const sorted = strips.sort(([a], [b]) => a - b);
      return [
        Math.max(min, firstPast(sorted) * STRIP_UNITS),
        Math.min(max, (firstPast(sorted.toReversed()) + 1) * STRIP_UNITS),
      ];
    };
    const beside = ([strip, samples]: Strips[number]): Strips[number] =>
      (strip + 1) * STRIP_UNITS <= box.minX ? [strip + WORLD_UNITS / STRIP_UNITS, samples] : [strip, samples];
    const [minX, maxX] = span([...this.columns].map(beside), box.minX, box.maxX);
    const [minY, maxY] = span([...this.rows], box.minY, box.maxY);
    return { minX: minX!, minY: minY!, maxX: maxX!, maxY: maxY! };
  }

  toRecord(): SpreadRecord {
    return { within: this.within, columns: [...this.columns], rows: [...this.rows] };
  }
}

/** The middle of a box, and the zoom at which it fills a screen. */
export function viewOf(
  box: Box,
  zooms: { minZoom: number; maxZoom: number },
): [lon: number, lat: number, zoom: number] {
  const tilesOnScreen = 2;
  const fitting = Math.floor(Math.log2((tilesOnScreen * WORLD_UNITS) / Math.max(widthOf(box), box.maxY - box.minY)));
  const zoom = Math.max(zooms.minZoom, Math.min(zooms.maxZoom, fitting));
  return [...toLonLat(wrapX((box.minX + box.maxX) / 2), (box.minY + box.maxY) / 2), zoom];
}
