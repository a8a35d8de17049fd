import { clamp, depthAt, type Matrix3, type Point } from './matrix.js';

/** Points as x, y, x, y… A ring ends with its first point. */
export type Path = readonly number[];

/** What is nearer the eye than this, as a share of the centre's depth, is cut off. */
export const NEAR_DEPTH = 0.01;

export function distance(dx: number, dy: number): number {
  // Math.hypot is several times slower.
  return Math.sqrt(dx * dx + dy * dy);
}

export function lengthOf(path: Path): number {
  let length = 0;
  for (let at = 2; at < path.length; at += 2)
    length += distance(path[at]! - path[at - 2]!, path[at + 1]! - path[at - 1]!);
  return length;
}

/** How far along the path each of its points is. */
export function distancesAlong(path: Path): number[] {
  const distances = [0];
  let total = 0;
  for (let at = 2; at < path.length; at += 2) {
    total += distance(path[at]! - path[at - 2]!, path[at + 1]! - path[at - 1]!);
    distances.push(total);
  }
  return distances;
}

/** Positive for a ring that runs clockwise, with y down. */
export function signedArea(ring: Path): number {
  let doubled = 0;
  for (let at = 2; at < ring.length; at += 2) doubled += ring[at - 2]! * ring[at + 1]! - ring[at]! * ring[at - 1]!;
  return doubled / 2;
}

/** Of a ring that has an area. */
export function centroidOf(ring: Path): Point {
  let [x, y] = [0, 0];
  for (let at = 2; at < ring.length; at += 2) {
    const cross = ring[at - 2]! * ring[at + 1]! - ring[at]! * ring[at - 1]!;
    x += (ring[at - 2]! + ring[at]!) * cross;
    y += (ring[at - 1]! + ring[at + 1]!) * cross;
  }
  const sixAreas = 6 * signedArea(ring);
  return [x / sixAreas, y / sixAreas];
}

/** How far a point is from a polygon's edge; negative outside. */
export function depthInside(rings: readonly Path[], [x, y]: Readonly<Point>): number {
  let [nearest, isInside] = [Infinity, false];
  for (const ring of rings) {
    for (let at = 2; at < ring.length; at += 2) {
      const [fromX, fromY] = [ring[at - 2]! - x, ring[at - 1]! - y];
      const [dx, dy] = [ring[at]! - ring[at - 2]!, ring[at + 1]! - ring[at - 1]!];
      if (fromY > 0 !== fromY + dy > 0 && fromX - (fromY / dy) * dx > 0) isInside = !isInside;
      const share = clamp(-(fromX * dx + fromY * dy) / (dx * dx + dy * dy || 1), 0, 1);
      nearest = Math.min(nearest, distance(fromX + dx * share, fromY + dy * share));
    }
  }
  return isInside ? nearest : -nearest;
}

/** Groups rings into polygons: a ring that runs the same way as the first starts a new one. */
export function polygonsOf(rings: readonly Path[]): Path[][] {
  const polygons: Path[][] = [];
  let outerSign = 0;
  for (const ring of rings) {
    const sign = Math.sign(signedArea(ring));
    outerSign ||= sign;
    if (sign === 0) continue;
    if (sign === outerSign) polygons.push([ring]);
    else polygons.at(-1)?.push(ring);
  }
  return polygons;
}

/** The path in the picture, less what is behind the eye. */
export function projectPath(m: Matrix3, path: Path): number[] {
  const projected: number[] = [];
  const add = (x: number, y: number, depth: number) =>
    projected.push((m[0] * x + m[1] * y + m[2]) / depth, (m[3] * x + m[4] * y + m[5]) / depth);

  let lastDepth = depthAt(m, path[0]!, path[1]!);
  for (let at = 0; at < path.length; at += 2) {
    const x = path[at]!;
    const y = path[at + 1]!;
    const depth = depthAt(m, x, y);
    if (depth < NEAR_DEPTH !== lastDepth < NEAR_DEPTH) {
      const back = (NEAR_DEPTH - depth) / (lastDepth - depth);
      add(x + (path[at - 2]! - x) * back, y + (path[at - 1]! - y) * back, NEAR_DEPTH);
    }
    if (depth >= NEAR_DEPTH) add(x, y, depth);
    lastDepth = depth;
  }
  return projected;
}

/** Scales a path and leaves out points within `tolerance` of the one before. Its last point stays. */
export function scaleAndThin(path: Path, scale: number, tolerance: number): number[] {
  const kept = [path[0]! * scale, path[1]! * scale];
  for (let at = 2; at < path.length; at += 2) {
    const x = path[at]! * scale;
    const y = path[at + 1]! * scale;
    const step = Math.abs(x - kept[kept.length - 2]!) + Math.abs(y - kept[kept.length - 1]!);
    if (step > tolerance || (step > 0 && at === path.length - 2)) kept.push(x, y);
  }
  return kept;
}

/** A sharper corner of an offset path is cut off, unless it is on the inside and has room. */
const MAX_OFFSET_MITER = 2;

/** The parallel path to the right, with y down. The path must not repeat a point. */
export function offsetPath(path: Path, offset: number, closed = false): number[] {
  const last = path.length - 2;
  const normalAfter = (at: number) => {
    const dx = path[at + 2]! - path[at]!;
    const dy = path[at + 3]! - path[at + 1]!;
    const length = distance(dx, dy);
    return { x: -dy / length, y: dx / length, length };
  };

  const moved: number[] = [];
  for (let at = 0; at <= last; at += 2) {
    const before = normalAfter(at > 0 ? at - 2 : closed ? last - 2 : 0);
    const after = normalAfter(at < last ? at : closed ? 0 : last - 2);
    const [sumX, sumY] = [before.x + after.x, before.y + after.y];
    const [x, y] = [path[at]!, path[at + 1]!];
    const miter = 2 / distance(sumX, sumY);
    const isInside = (before.x * after.y - before.y * after.x) * offset > 0;
    if (miter <= MAX_OFFSET_MITER || (isInside && Math.abs(offset) * miter < Math.min(before.length, after.length))) {
      const reach = (offset * miter * miter) / 2;
      moved.push(x + sumX * reach, y + sumY * reach);
    } else {
      moved.push(x + before.x * offset, y + before.y * offset, x + after.x * offset, y + after.y * offset);
    }
  }
  return moved;
}
