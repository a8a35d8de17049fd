import { isStrictlyInside, lineLength, reversed, type Box, type Path } from './shape.js';

type PointKey = number | string;

/** A small integer for a point of a tile, which is quick to look up. */
function keyOf(x: number, y: number): PointKey {
  return Math.abs(x) < 2 ** 14 && Math.abs(y) < 2 ** 14 ? x * 2 ** 15 + y : `${x} ${y}`;
}

const startKey = (line: Path) => keyOf(line[0]!, line[1]!);
const endKey = (line: Path) => keyOf(line[line.length - 2]!, line[line.length - 1]!);

/** Joins lines where one ends and another starts. None is turned round, since direction has meaning on a map. */
export function joinLines(lines: Path[]): Path[] {
  if (lines.length < 2) return lines;
  // The lines that start at one point form a list through `alternative`.
  const firstAt = new Map<PointKey, number>();
  const alternative = new Array<number>(lines.length).fill(-1);
  for (let line = lines.length - 1; line >= 0; line--) {
    const start = startKey(lines[line]!);
    alternative[line] = firstAt.get(start) ?? -1;
    firstAt.set(start, line);
  }

  const follower = new Array<number>(lines.length).fill(-1);
  const isFollower = new Array<boolean>(lines.length).fill(false);
  lines.forEach((path, line) => {
    const end = endKey(path);
    const next = firstAt.get(end) ?? -1;
    if (next < 0) return;
    firstAt.set(end, alternative[next]!);
    follower[line] = next;
    isFollower[next] = true;
  });

  const joined: Path[] = [];
  const isUsed = new Array<boolean>(lines.length).fill(false);
  const follow = (first: number) => {
    const path = lines[first]!.slice();
    isUsed[first] = true;
    for (let line = follower[first]!; line >= 0 && !isUsed[line]; line = follower[line]!) {
      isUsed[line] = true;
      const more = lines[line]!;
      for (let i = 2; i < more.length; i++) path.push(more[i]!);
    }
    joined.push(path);
  };
  for (let line = 0; line < lines.length; line++) if (!isFollower[line]) follow(line);
  // What is left are loops.
  for (let line = 0; line < lines.length; line++) if (!isUsed[line]) follow(line);
  return joined;
}

/** Drops short lines, but not one that links others or that `clipBox` cut, which would leave a gap. */
export function dropShortLines(lines: Path[], minLength: number, clipBox: Box): Path[] {
  const isShort = lines.map((line) => lineLength(line) < minLength);
  if (!isShort.includes(true)) return lines;

  const linesAt = new Map<PointKey, number>();
  for (const line of lines) {
    for (let i = 0; i < line.length; i += 2) {
      const key = keyOf(line[i]!, line[i + 1]!);
      linesAt.set(key, (linesAt.get(key) ?? 0) + 1);
    }
  }
  const isCut = (line: Path, i: number) => !isStrictlyInside(clipBox, line[i]!, line[i + 1]!);
  const isLink = (line: Path) =>
    startKey(line) !== endKey(line) && linesAt.get(startKey(line))! > 1 && linesAt.get(endKey(line))! > 1;
  return lines.filter((line, i) => !isShort[i] || isCut(line, 0) || isCut(line, line.length - 2) || isLink(line));
}

/** The cosine of the turn from one line's end into the other's. Each is given by its last two points. */
function straightness(a: Path, b: Path): number {
  const [ax, ay, bx, by] = [a[2]! - a[0]!, a[3]! - a[1]!, b[0]! - b[2]!, b[1]! - b[3]!];
  return (ax * bx + ay * by) / (Math.hypot(ax, ay) * Math.hypot(bx, by));
}

/** Joins lines whichever way they run, for labels. Where several meet, the straightest two join, but never in a hairpin. */
export function joinLinesEitherWay(lines: Path[]): Path[] {
  if (lines.length < 2) return lines;
  // An end's number is twice its line's, and one more for the last point.
  const endsAt = new Map<PointKey, number[]>();
  for (let end = 0; end < 2 * lines.length; end++) {
    const key = (end & 1 ? endKey : startKey)(lines[end >> 1]!);
    if (!endsAt.get(key)?.push(end)) endsAt.set(key, [end]);
  }
  const tipOf = (end: number) => (end & 1 ? lines[end >> 1]!.slice(-4) : reversed(lines[end >> 1]!.slice(0, 4)));
  const partners = new Map<number, number>();
  for (const ends of endsAt.values()) {
    if (ends.length < 2) continue;
    const pairs = ends.flatMap((a, i) =>
      ends.slice(0, i).map((b) => ({ a, b, fit: straightness(tipOf(a), tipOf(b)) })),
    );
    for (const { a, b, fit } of pairs.sort((one, other) => other.fit - one.fit)) {
      if (fit > -0.2 && !partners.has(a) && !partners.has(b)) partners.set(a, b).set(b, a);
    }
  }

  const joined: Path[] = [];
  const isUsed = new Array<boolean>(lines.length).fill(false);
  const follow = (first: number) => {
    const path: Path = [];
    for (let end: number | undefined = first; end !== undefined && !isUsed[end >> 1]; end = partners.get(end ^ 1)) {
      isUsed[end >> 1] = true;
      const line = end & 1 ? reversed(lines[end >> 1]!) : lines[end >> 1]!;
      for (let i = path.length > 0 ? 2 : 0; i < line.length; i++) path.push(line[i]!);
    }
    if (path.length > 0) joined.push(path);
  };
  for (let end = 0; end < 2 * lines.length; end++) if (!partners.has(end)) follow(end);
  // What is left are loops.
  for (let line = 0; line < lines.length; line++) follow(2 * line);
  return joined;
}
