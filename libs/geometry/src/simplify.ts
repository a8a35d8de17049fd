import FlatQueue from 'flatqueue';
import { extendPath, isStrictlyInside, keepPath, type Box, type Path, type Shape } from './shape.js';

export interface Simplification {
  /** How far the result may stray. Visvalingam's method drops triangles smaller than its square. */
  tolerance: number;
  algorithm?: 'douglas-peucker' | 'visvalingam';
  /** The box that the shape was clipped to. Points on its edge stay, so that neighbouring tiles still meet. */
  clipBox?: Box;
}

/** For the path in hand: 1 for each point that stays. */
let stays = new Uint8Array(1024);

/** Marks the points between two that stay. Arguments count points, not numbers. */
function markDouglasPeucker(path: Path, first: number, last: number, tolerance: number): void {
  const spans = [first, last];
  while (spans.length > 0) {
    const end = spans.pop()!;
    const start = spans.pop()!;
    const farthest = farthestPoint(path, start, end, tolerance);
    if (farthest < 0) continue;
    stays[farthest] = 1;
    if (farthest - start > 1) spans.push(start, farthest);
    if (end - farthest > 1) spans.push(farthest, end);
  }
}

/** The point farthest from the segment between `start` and `end`, or -1 when all are within `tolerance`. */
function farthestPoint(path: Path, start: number, end: number, tolerance: number): number {
  const startX = path[2 * start]!;
  const startY = path[2 * start + 1]!;
  const spanX = path[2 * end]! - startX;
  const spanY = path[2 * end + 1]! - startY;
  const inverseSquaredSpan = spanX === 0 && spanY === 0 ? 0 : 1 / (spanX * spanX + spanY * spanY);
  let farthest = -1;
  let greatest = tolerance * tolerance;
  for (let point = start + 1; point < end; point++) {
    const x = path[2 * point]! - startX;
    const y = path[2 * point + 1]! - startY;
    const along = (x * spanX + y * spanY) * inverseSquaredSpan;
    const share = along < 0 ? 0 : along > 1 ? 1 : along;
    const offX = x - spanX * share;
    const offY = y - spanY * share;
    const squared = offX * offX + offY * offY;
    if (squared > greatest) {
      greatest = squared;
      farthest = point;
    }
  }
  return farthest;
}

function markVisvalingam(path: Path, first: number, last: number, tolerance: number): void {
  const count = last - first + 1;
  const before = Array.from({ length: count }, (_, i) => i - 1);
  const after = Array.from({ length: count }, (_, i) => i + 1);
  const coordinate = (i: number, axis: number) => path[2 * (first + i) + axis]!;
  const triangleAt = (i: number) => {
    const [x, y, a, b] = [coordinate(i, 0), coordinate(i, 1), before[i]!, after[i]!];
    return (
      Math.abs((coordinate(a, 0) - x) * (coordinate(b, 1) - y) - (coordinate(b, 0) - x) * (coordinate(a, 1) - y)) / 2
    );
  };

  const queue = new FlatQueue<number>();
  const enqueue = (i: number) => {
    if (i > 0 && i < count - 1) queue.push(i, triangleAt(i));
  };
  stays.fill(1, first, last);
  for (let i = 1; i < count - 1; i++) enqueue(i);
  while (queue.length > 0 && queue.peekValue()! < tolerance * tolerance) {
    const area = queue.peekValue();
    const i = queue.pop()!;
    const isStale = !stays[first + i] || area !== triangleAt(i);
    if (isStale) continue;
    stays[first + i] = 0;
    after[before[i]!] = after[i]!;
    before[after[i]!] = before[i]!;
    enqueue(before[i]!);
    enqueue(after[i]!);
  }
}

function simplifyLine(line: Path, { tolerance, algorithm, clipBox }: Simplification): Path {
  const count = line.length / 2;
  if (stays.length < count) stays = new Uint8Array(2 * count);
  for (let point = 0; point < count; point++) stays[point] = 0;
  stays[0] = 1;

  const mark = algorithm === 'visvalingam' ? markVisvalingam : markDouglasPeucker;
  for (let anchor = 0, point = 1; point < count; point++) {
    const isPinned = clipBox !== undefined && !isStrictlyInside(clipBox, line[2 * point]!, line[2 * point + 1]!);
    if (!isPinned && point < count - 1) continue;
    stays[point] = 1;
    if (point - anchor > 1) mark(line, anchor, point, tolerance);
    anchor = point;
  }

  const result: Path = [];
  for (let point = 0; point < count; point++) {
    if (stays[point]) extendPath(result, line[2 * point]!, line[2 * point + 1]!);
  }
  return result;
}

/** Drops points that add little, and rings that collapse. Rings may come to cross: `validRings` mends that. */
export function simplify(shape: Shape, how: Simplification): Shape {
  const { kind } = shape;
  if (kind === 'point' || how.tolerance <= 0) return shape;
  const paths: Path[] = [];
  for (const path of shape.paths) {
    const line = kind === 'area' ? path.concat(path[0]!, path[1]!) : path;
    keepPath(paths, line.length > 4 ? simplifyLine(line, how) : line, kind);
  }
  return { kind, paths };
}
