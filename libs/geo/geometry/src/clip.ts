import { areaOf, extendPath, keepPath, round, type Box, type Path, type Shape } from './shape.js';

/** The space from `min` to `max` along x (axis 0) or y (axis 1). */
export interface Strip {
  axis: 0 | 1;
  min: number;
  max: number;
}

/** Adds the point at which the segment between two points of `path` has the value `edge` on `axis`. */
function addCrossing(out: Path, path: Path, from: number, to: number, axis: number, edge: number): void {
  // Always measured from the lesser end, so that two shapes that share a segment are cut at the same point.
  const isAscending = path[from + axis]! < path[to + axis]!;
  const low = isAscending ? from : to;
  const high = isAscending ? to : from;
  const other = 1 - axis;
  const share = (edge - path[low + axis]!) / (path[high + axis]! - path[low + axis]!);
  const across = path[low + other]! + round((path[high + other]! - path[low + other]!) * share);
  if (axis === 0) extendPath(out, edge, across);
  else extendPath(out, across, edge);
}

/** Adds what lies in the strip of the segment between two points of `path`, but for its first point. */
function addSegment(out: Path, path: Path, from: number, to: number, { axis, min, max }: Strip): void {
  const start = path[from + axis]!;
  const end = path[to + axis]!;
  if (start < min && end >= min) addCrossing(out, path, from, to, axis, min);
  else if (start > max && end <= max) addCrossing(out, path, from, to, axis, max);

  if (end < min) {
    if (start >= min) addCrossing(out, path, from, to, axis, min);
  } else if (end > max) {
    if (start <= max) addCrossing(out, path, from, to, axis, max);
  } else {
    extendPath(out, path[to]!, path[to + 1]!);
  }
}

function clipPoints(out: Path[], points: Path, { axis, min, max }: Strip): void {
  const kept: Path = [];
  for (let i = 0; i < points.length; i += 2) {
    if (points[i + axis]! >= min && points[i + axis]! <= max) kept.push(points[i]!, points[i + 1]!);
  }
  keepPath(out, kept, 'point');
}

function clipLine(out: Path[], line: Path, strip: Strip): void {
  const { axis, min, max } = strip;
  let piece: Path = line[axis]! >= min && line[axis]! <= max ? [line[0]!, line[1]!] : [];
  for (let i = 2; i < line.length; i += 2) {
    addSegment(piece, line, i - 2, i, strip);
    const hasLeft = line[i + axis]! < min || line[i + axis]! > max;
    if (hasLeft && piece.length > 0) {
      keepPath(out, piece, 'line');
      piece = [];
    }
  }
  keepPath(out, piece, 'line');
}

/** Sutherland and Hodgman's method: a ring that leaves and comes back runs along the edge in between. */
function clipRing(out: Path[], ring: Path, strip: Strip): void {
  const piece: Path = [];
  for (let from = ring.length - 2, to = 0; to < ring.length; from = to, to += 2)
    addSegment(piece, ring, from, to, strip);
  keepPath(out, piece, 'area');
}

/** What a stretch of a ring adds to the clipped ring. Each stretch must start at the last point of the one before. */
export function clipRingPart(part: Path, strip: Strip): Path {
  const piece: Path = [];
  for (let to = 2; to < part.length; to += 2) addSegment(piece, part, to - 2, to, strip);
  return piece;
}

export function clipToStrip({ kind, paths }: Shape, strip: Strip): Shape {
  const out: Path[] = [];
  for (const path of paths) {
    if (kind === 'area') clipRing(out, path, strip);
    else if (kind === 'line') clipLine(out, path, strip);
    else clipPoints(out, path, strip);
  }
  // Inside a hole, the hole and its outer ring are both left, and cancel out.
  return { kind, paths: kind === 'area' && areaOf(out) === 0 ? [] : out };
}

/** What lies in `box`. Rings keep their winding but may touch themselves on its edge: `validRings` mends that. */
export function clip(shape: Shape, box: Box): Shape {
  const column = clipToStrip(shape, { axis: 0, min: box.minX, max: box.maxX });
  return clipToStrip(column, { axis: 1, min: box.minY, max: box.maxY });
}
