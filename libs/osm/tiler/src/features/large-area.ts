// An area with more points than memory may hold, as a planet's sea. It is kept on disk, and cut in halves as it streams
// by until a half is small enough to be a shape like any other.
import {
  clipRingPart,
  keepPath,
  round,
  slice,
  type Box,
  type Grid,
  type Path,
  type Shape,
  type SliceVisitor,
  type Strip,
} from '#libs/geo/geometry';
import { Spool, type Spooled } from '../work/spool.js';

/** It shapes the tiles, so it is the same for any budget. */
const MOST_NUMBERS_IN_MEMORY = 500_000;
const NUMBERS_PER_CHUNK = 65_536;
/** Stands in a chunk for the x after a ring's last point, with nothing for a y. */
const END = Infinity;

export class LargeArea {
  readonly box: Box = { minX: Infinity, minY: Infinity, maxX: -Infinity, maxY: -Infinity };

  private readonly spool: Spool;
  private readonly chunks: Spooled[] = [];
  private readonly chunk = new Float64Array(NUMBERS_PER_CHUNK);
  private used = 0;
  private ringNumbers = 0;
  private lastX = NaN;
  private lastY = NaN;

  constructor(private readonly folder: string) {
    this.spool = new Spool(folder, 0);
  }

  /** Goes on with the current ring, each point times `scale` and rounded. */
  extend(part: ArrayLike<number>, scale = 1): void {
    const { box } = this;
    for (let i = 0; i < part.length; i += 2) {
      const x = round(part[i]! * scale);
      const y = round(part[i + 1]! * scale);
      if (x === this.lastX && y === this.lastY) continue;
      this.push((this.lastX = x), (this.lastY = y));
      this.ringNumbers += 2;
      if (x < box.minX) box.minX = x;
      if (x > box.maxX) box.maxX = x;
      if (y < box.minY) box.minY = y;
      if (y > box.maxY) box.maxY = y;
    }
  }

  endRing(): void {
    // Most islands are a point at a low zoom.
    if (this.ringNumbers < 6 && this.ringNumbers <= this.used) this.used -= this.ringNumbers;
    else this.push(END, 0);
    this.ringNumbers = 0;
    this.lastX = NaN;
  }

  scaled(scale: number): LargeArea {
    const area = new LargeArea(this.folder);
    for (const [part, isLast] of this.parts()) {
      area.extend(part, scale);
      if (isLast) area.endRing();
    }
    return area;
  }

  toShape(): Shape {
    const paths: Path[] = [];
    let ring: Path = [];
    for (const [part, isLast] of this.parts()) {
      for (const value of part) ring.push(round(value));
      if (!isLast) continue;
      keepPath(paths, ring, 'area');
      ring = [];
    }
    return { kind: 'area', paths };
  }

  /** As `slice` does for a shape. */
  slice(grid: Grid, visit: SliceVisitor): void {
    const { size, buffer } = grid;
    const { box } = this;
    const squareOf = (units: number) => Math.floor(units / size);
    const range = {
      minX: Math.max(grid.range.minX, squareOf(box.minX - buffer)),
      minY: Math.max(grid.range.minY, squareOf(box.minY - buffer)),
      maxX: Math.min(grid.range.maxX, squareOf(box.maxX + buffer)),
      maxY: Math.min(grid.range.maxY, squareOf(box.maxY + buffer)),
    };
    const [columns, rows] = [range.maxX - range.minX + 1, range.maxY - range.minY + 1];
    if (!(columns > 0 && rows > 0)) return;
    const isSmall = this.chunks.length * NUMBERS_PER_CHUNK + this.used <= MOST_NUMBERS_IN_MEMORY;
    if (isSmall || columns * rows === 1) return slice(this.toShape(), { size, buffer, range }, visit);

    const [axis, min, max] = columns >= rows ? ([0, 'minX', 'maxX'] as const) : ([1, 'minY', 'maxY'] as const);
    const middle = (range[min] + range[max]) >> 1;
    for (const half of [
      { ...range, [max]: middle },
      { ...range, [min]: middle + 1 },
    ]) {
      const piece = this.clipped({ axis, min: half[min] * size - buffer, max: (half[max] + 1) * size + buffer });
      try {
        piece.slice({ size, buffer, range: half }, visit);
      } finally {
        piece.close();
      }
    }
  }

  close(): void {
    this.spool.close();
  }

  private clipped(strip: Strip): LargeArea {
    const area = new LargeArea(this.folder);
    let first: Path | undefined;
    let last: Path = [];
    for (const [part, isLast] of this.parts()) {
      first ??= part.length > 0 ? [part[0]!, part[1]!] : undefined;
      const path = last;
      for (const value of part) path.push(value);
      last = path.slice(-2);
      if (isLast && first) path.push(...first);
      area.extend(clipRingPart(path, strip));
      if (!isLast) continue;
      area.endRing();
      [first, last] = [undefined, []];
    }
    return area;
  }

  /** The rings, in pieces. */
  private *parts(): Generator<[points: Float64Array, isLast: boolean]> {
    for (let number = 0; number <= this.chunks.length; number++) {
      const stored = this.chunks[number];
      const chunk = stored ? new Float64Array(stored().buffer) : this.chunk.subarray(0, this.used);
      let start = 0;
      for (let end; (end = chunk.indexOf(END, start)) >= 0; start = end + 2) yield [chunk.subarray(start, end), true];
      if (start < chunk.length) yield [chunk.subarray(start), false];
    }
  }

  private push(x: number, y: number): void {
    if (this.used === NUMBERS_PER_CHUNK) {
      this.chunks.push(this.spool.add(new Uint8Array(this.chunk.buffer)));
      this.used = 0;
    }
    this.chunk[this.used++] = x;
    this.chunk[this.used++] = y;
  }
}
