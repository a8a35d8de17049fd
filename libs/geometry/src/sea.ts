// Makes the sea from coastlines. OSM draws them with the sea on the right, so an island is already a hole, and a coast
// that crosses the frame is closed by walking clockwise along the frame to where the next one comes in:
//
//     ┌───────●━━━━━━━┓     A coast that stops short, where an extract was cut, is first joined to one that
//     │ land  ┃  sea  ┃     starts close by, or else carried straight on to the nearest edge.
//     │    ┏━━┛   ○   ┃
//     └────●━━━━━━━━━━┛
import { clip } from './clip.js';
import { joinLines } from './join-lines.js';
import {
  boxOf,
  endsWhereItStarts,
  extendPath,
  isStrictlyInside,
  keepPath,
  ringArea,
  type Box,
  type Path,
  type Point,
} from './shape.js';

export interface SeaFrames {
  /** What the extract covers. */
  extract: Box;
  /** How far the sea goes when a coast leaves the extract. It holds `extract`. */
  coast: Box;
  /** How far it goes when there are only islands, so that there is sea on every side. */
  islands: Box;
}

export interface Sea {
  rings: Path[];
  /** How many ends of coastline stopped short and were carried on. */
  looseEnds: number;
}

const startOf = (line: Path): Point => [line[0]!, line[1]!];
const endOf = (line: Path): Point => [line[line.length - 2]!, line[line.length - 1]!];

function overlaps(a: Box, b: Box): boolean {
  return a.minX <= b.maxX && a.maxX >= b.minX && a.minY <= b.maxY && a.maxY >= b.minY;
}

/** To the west, east, north and south edge. Negative beyond one. */
function edgeDistances([x, y]: Point, box: Box): number[] {
  return [x - box.minX, box.maxX - x, y - box.minY, box.maxY - y];
}

/** Closes each gap that is short beside the way from its two sides to the edge, shortest first. */
function bridgeGaps(coasts: Path[], frame: Box): Path[] {
  const toEdge = (point: Point) => Math.min(...edgeDistances(point, frame));
  const ends = coasts.map(endOf).filter((point) => toEdge(point) > 0);
  const starts = coasts.map(startOf).filter((point) => toEdge(point) > 0);
  const gaps = ends.flatMap((end) =>
    starts
      .map((start) => ({ end, start, length: Math.hypot(end[0] - start[0], end[1] - start[1]) }))
      .filter(({ start, length }) => 2 * length < toEdge(end) + toEdge(start)),
  );

  const bridged = new Set<Point>();
  const bridges: Path[] = [];
  for (const { end, start } of gaps.sort((a, b) => a.length - b.length)) {
    if (bridged.has(end) || bridged.has(start)) continue;
    bridged.add(end).add(start);
    bridges.push([...end, ...start]);
  }
  return joinLines([...coasts, ...bridges]);
}

/** Whether any of `lines` crosses the level or upright stretch between two points. */
function isBlocked(from: Point, to: Point, lines: Path[]): boolean {
  const along = from[1] === to[1] ? 0 : 1;
  const across = along === 0 ? 1 : 0;
  return lines.some((line) => {
    for (let i = 2; i < line.length; i += 2) {
      const before = line[i - 2 + across]! - from[across];
      const after = line[i + across]! - from[across];
      if (before < 0 === after < 0) continue;
      const at = line[i - 2 + along]! + ((line[i + along]! - line[i - 2 + along]!) * before) / (before - after);
      if ((at - from[along]) * (to[along] - at) > 0) return true;
    }
    return false;
  });
}

/** Where a loose end meets the frame: straight towards the extract's nearest edge that no coast is in the way of. */
function landfall(point: Point, coasts: Path[], { extract, coast: frame }: SeaFrames): Point {
  const [x, y] = point;
  if (!isStrictlyInside(frame, x, y)) return point;
  const targets: Point[] = [
    [frame.minX, y],
    [frame.maxX, y],
    [x, frame.minY],
    [x, frame.maxY],
  ];
  const distances = edgeDistances(point, extract);
  const nearestFirst = [0, 1, 2, 3].sort((a, b) => distances[a]! - distances[b]!).map((edge) => targets[edge]!);
  return nearestFirst.find((target) => !isBlocked(point, target, coasts)) ?? nearestFirst[0]!;
}

function cornersOf({ minX, minY, maxX, maxY }: Box): Point[] {
  return [
    [minX, minY],
    [maxX, minY],
    [maxX, maxY],
    [minX, maxY],
  ];
}

/** How far a point of the frame is from the north-west corner, clockwise, in sides. */
function placeOnFrame([x, y]: Point, { minX, minY, maxX, maxY }: Box): number {
  if (y === minY) return (x - minX) / (maxX - minX);
  if (x === maxX) return 1 + (y - minY) / (maxY - minY);
  if (y === maxY) return 2 + (maxX - x) / (maxX - minX);
  return 3 + (maxY - y) / (maxY - minY);
}

/** Each of `coasts` starts and ends on the frame. */
function closeAlongFrame(coasts: Path[], frame: Box): Path[] {
  const corners = cornersOf(frame);
  const unused = new Set(coasts);
  const rings: Path[] = [];
  for (const first of unused) {
    const ring: Path = [];
    let coast = first;
    do {
      for (let i = 0; i < coast.length; i += 2) extendPath(ring, coast[i]!, coast[i + 1]!);
      const exit = placeOnFrame(endOf(coast), frame);
      const walkTo = (next: Path) => (placeOnFrame(startOf(next), frame) - exit + 4) % 4;
      coast = [...unused].reduce((a, b) => (walkTo(b) < walkTo(a) ? b : a));
      unused.delete(coast);
      for (let corner = Math.floor(exit) + 1; corner <= exit + walkTo(coast); corner++) {
        extendPath(ring, ...corners[corner % 4]!);
      }
    } while (coast !== first);
    keepPath(rings, ring, 'area');
  }
  return rings;
}

/** Coastlines may come in any order, and in pieces. With none in the frame there is no sea. */
export function seaOf(coastlines: Path[], frames: SeaFrames): Sea {
  const joined = joinLines(coastlines);
  const crossing = clip({ kind: 'line', paths: joined.filter((line) => !endsWhereItStarts(line)) }, frames.coast).paths;
  const looseEnds = crossing
    .flatMap((coast) => [startOf(coast), endOf(coast)])
    .filter(([x, y]) => isStrictlyInside(frames.coast, x, y)).length;
  const bridged = bridgeGaps(crossing, frames.extract);

  const coasts = bridged.filter((line) => !endsWhereItStarts(line));
  const frame = coasts.length > 0 ? frames.coast : frames.islands;
  const rings: Path[] = [];
  for (const line of [...joined, ...bridged]) {
    if (endsWhereItStarts(line) && overlaps(boxOf([line]), frame)) keepPath(rings, line.slice(0, -2), 'area');
  }

  let outlines: Path[] = [];
  if (coasts.length > 0) {
    const carriedOn = coasts.map((coast) =>
      landfall(startOf(coast), coasts, frames).concat(coast, landfall(endOf(coast), coasts, frames)),
    );
    outlines = closeAlongFrame(carriedOn, frame);
  } else {
    const largestArea = rings.map(ringArea).reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a), 0);
    const isAmongIslands = largestArea < 0;
    if (isAmongIslands) outlines = [cornersOf(frame).flat()];
  }
  return { rings: clip({ kind: 'area', paths: [...outlines, ...rings] }, frame).paths, looseEnds };
}
