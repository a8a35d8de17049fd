// A coast with more points than memory may hold. The sea is worked out from a rough outline of each way, and the true
// points, which wait on disk, then take the outline's place. Islets have no say in that, and are only cut out.
import {
  boxOf,
  endsWhereItStarts,
  isStrictlyInside,
  overlaps,
  simplify,
  WORLD_UNITS,
  type Box,
  type Path,
  type Point,
} from '#libs/geo/geometry';
import { LargeArea } from '../features/large-area.js';
import { Spool, type Spooled } from '../work/spool.js';
import type { InputArea } from './sea.js';

/** It shapes the tiles, so it is the same for any budget. */
export const LONG_COAST_NODES = 500_000;

/** About 150 m, which is well within the error of the world's coast. */
const ROUGH_TOLERANCE = 2 ** 12;
/** About 300 m, which is less than any island of the world's coast. */
const ISLET_UNITS = 2 ** 13;
const BATCH_NUMBERS = 2 ** 18;

/** Where a line's points are in the spool. */
interface Detail {
  wayId: number;
  batch: number;
  start: number;
  count: number;
}

interface Outline extends Detail {
  rough: Path;
}

const startKeyOf = (x: number, y: number) => `${x % WORLD_UNITS} ${y}`;

export class LongCoast {
  private readonly spool: Spool;
  private readonly batches: Spooled[] = [];
  private waiting: number[] = [];
  private readonly outlines: Outline[] = [];
  /** The fields of a `Detail` for each. */
  private readonly islets: number[] = [];
  private byStart?: Map<string, Outline>;

  /** With no world's coast to be told from, any island that is one way and has no landmark counts as an islet. */
  constructor(
    private readonly folder: string,
    private readonly around: { inputAreas: InputArea[]; landmarks: Point[]; isPlanet: boolean },
  ) {
    this.spool = new Spool(folder, 0);
  }

  add(wayId: number, line: Path): void {
    const { inputAreas, landmarks, isPlanet } = this.around;
    const detail = { wayId, batch: this.batches.length, start: this.waiting.length, count: line.length };
    for (const value of line) this.waiting.push(value);
    if (this.waiting.length >= BATCH_NUMBERS) this.flush();

    const box = boxOf([line]);
    const isSmall = isPlanet || Math.max(box.maxX - box.minX, box.maxY - box.minY) < ISLET_UNITS;
    if (endsWhereItStarts(line) && isSmall && !landmarks.some(([x, y]) => isStrictlyInside(box, x, y))) {
      this.islets.push(wayId, detail.batch, detail.start, detail.count);
      return;
    }
    // A frame may cut a line that reaches an input's edge, and the cut must be in the true place.
    const isUncut = inputAreas.some(
      ({ box: area, isGuessed }) =>
        isGuessed || (isStrictlyInside(area, box.minX, box.minY) && isStrictlyInside(area, box.maxX, box.maxY)),
    );
    const rough = isUncut
      ? simplify({ kind: 'line', paths: [line] }, { tolerance: ROUGH_TOLERANCE }).paths[0]
      : undefined;
    const isUsable = rough !== undefined && (rough.length > 6 || !endsWhereItStarts(line));
    this.outlines.push({ ...detail, rough: (isUsable ? rough : line).slice() });
  }

  /** In order of their ways. */
  roughLines(): Path[] {
    this.flush();
    return this.outlines.sort((a, b) => a.wayId - b.wayId).map(({ rough }) => rough);
  }

  /** `rings` are a sea that was made of the rough lines. The caller closes the result. */
  detailed(rings: Path[]): LargeArea {
    const area = new LargeArea(this.folder);
    this.byStart ??= new Map(
      this.outlines.map((outline) => [startKeyOf(outline.rough[0]!, outline.rough[1]!), outline]),
    );
    for (const ring of rings) {
      for (let at = 0; at < ring.length;) {
        const outline = this.byStart.get(startKeyOf(ring[at]!, ring[at + 1]!));
        const shift = outline ? ring[at]! - outline.rough[0]! : 0;
        const isOnRing = outline?.rough.every(
          (value, i) => ring[(at + i) % ring.length] === value + (i % 2 === 0 ? shift : 0),
        );
        area.extend(outline && isOnRing ? this.pointsOf(outline, shift) : [ring[at]!, ring[at + 1]!]);
        at += outline && isOnRing ? outline.rough.length - 2 : 2;
      }
      area.endRing();
    }
    this.cutOutIslets(area, boxOf(rings));
    return area;
  }

  close(): void {
    this.spool.close();
  }

  private cutOutIslets(area: LargeArea, sea: Box): void {
    const { islets } = this;
    const starts = Array.from({ length: islets.length / 4 }, (_, i) => 4 * i).sort((a, b) => islets[a]! - islets[b]!);
    for (const at of starts) {
      const detail = { wayId: islets[at]!, batch: islets[at + 1]!, start: islets[at + 2]!, count: islets[at + 3]! };
      const shifts = sea.maxX > WORLD_UNITS ? [0, WORLD_UNITS] : [0];
      const ring = shifts.map((shift) => this.pointsOf(detail, shift)).find((points) => overlaps(boxOf([points]), sea));
      if (!ring) continue;
      area.extend(ring);
      area.endRing();
    }
  }

  private pointsOf({ batch, start, count }: Detail, shift: number): Path {
    const points = Array.from(new Int32Array(this.batches[batch]!(4 * start, 4 * count).buffer));
    for (let i = 0; shift !== 0 && i < count; i += 2) points[i]! += shift;
    return points;
  }

  private flush(): void {
    if (this.waiting.length > 0)
      this.batches.push(this.spool.add(new Uint8Array(Int32Array.from(this.waiting).buffer)));
    this.waiting = [];
  }
}
