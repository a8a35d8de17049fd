import {
  extendPath,
  lineLength,
  oriented,
  overlay,
  polygonsOfOutlines,
  reversed,
  ringsOnGlobe,
  type LatitudeToY,
  type Path,
  type Polygon,
} from '#libs/geo/geometry';
import { lacksNodes, pathThrough, type LocatedWay } from './located-way.js';
import { NOWHERE, type Member } from './objects.js';

interface Strand {
  path: Path;
  role: string;
  /** Its two ends, by place where the node is known: mappers sometimes end ways at different nodes on one spot. */
  ends: [string, string];
  /** Where each end is. Empty if its node is missing. */
  endPoints: [Path, Path];
  isUsed: boolean;
}

/** A strand as it is walked: from `ends[from]`. */
interface Step {
  strand: Strand;
  from: 0 | 1;
}

/** Joins strands end to end. Any way of doing so encloses the same area; a strand that leads nowhere is left out. */
function closeLoops(strands: Strand[]): Step[][] {
  const stepsFrom = new Map<string, Step[]>();
  for (const strand of strands) {
    for (const from of [0, 1] as const) {
      const steps = stepsFrom.get(strand.ends[from]);
      if (steps) steps.push({ strand, from });
      else stepsFrom.set(strand.ends[from], [{ strand, from }]);
    }
  }

  const loops: Step[][] = [];
  for (const { ends } of strands) {
    const walk: Step[] = [];
    const placeInWalk = new Map<string, number>();
    for (let here: string | undefined = ends[0]; here !== undefined;) {
      const step: Step | undefined = stepsFrom.get(here)!.find(({ strand }) => !strand.isUsed);
      if (!step) {
        placeInWalk.delete(here);
        const deadEnd = walk.pop();
        here = deadEnd?.strand.ends[deadEnd.from];
        continue;
      }
      step.strand.isUsed = true;
      placeInWalk.set(here, walk.length);
      walk.push(step);
      here = step.strand.ends[1 - step.from]!;
      const loopStart = placeInWalk.get(here);
      if (loopStart === undefined) continue;
      const loop = walk.splice(loopStart);
      for (const { strand, from } of loop) placeInWalk.delete(strand.ends[from]);
      loops.push(loop);
    }
  }
  return loops;
}

/** A gap up to this share of the whole outline is a slip of the mapper's, and is closed with a straight line. */
const WIDEST_GAP_SHARE = 0.1;
const MOST_LOOSE_ENDS = 100;

/** Strands that join loose ends, the nearest first. */
function bridgesFor(strands: Strand[]): Strand[] {
  const loose = new Map<string, { point: Path; role: string }>();
  for (const { ends, endPoints, role } of strands) {
    ends.forEach((end, side) => loose.delete(end) || loose.set(end, { point: endPoints[side]!, role }));
  }
  if (loose.size === 0 || loose.size > MOST_LOOSE_ENDS) return [];

  const widest = WIDEST_GAP_SHARE * strands.reduce((sum, { path }) => sum + lineLength(path), 0);
  const candidates = [...loose].flatMap(([from, { point, role }], i, all) =>
    all.slice(i + 1).map(([to, other]) => {
      const path = [...point, ...other.point];
      const bridge: Strand = { path, role, ends: [from, to], endPoints: [point, other.point], isUsed: false };
      return { bridge, length: lineLength(path) };
    }),
  );

  const bridges: Strand[] = [];
  for (const { bridge, length } of candidates.sort((a, b) => a.length - b.length)) {
    if (length === 0 || length > widest || !bridge.ends.every((end) => loose.has(end))) continue;
    for (const end of bridge.ends) loose.delete(end);
    bridges.push(bridge);
  }
  return bridges;
}

function strandOf({ nodeIds, locationsE7 }: LocatedWay, role: string, toY?: LatitudeToY): Strand {
  const [first, last] = [locationsE7.slice(0, 2), locationsE7.slice(-2)];
  const placeOf = (location: number[], nodeId: number) => String(location[0] === NOWHERE ? nodeId : location);
  return {
    path: pathThrough(locationsE7, toY),
    role,
    ends: [placeOf(first, nodeIds[0]!), placeOf(last, nodeIds.at(-1)!)],
    endPoints: [pathThrough(first, toY), pathThrough(last, toY)],
    isUsed: false,
  };
}

function pathOf(loop: Step[]): Path {
  const whole: Path = [];
  for (const { strand, from } of loop) {
    const path = from === 0 ? strand.path : reversed(strand.path);
    for (let i = 0; i < path.length; i += 2) extendPath(whole, path[i]!, path[i + 1]!);
  }
  return whole;
}

export interface Assembly {
  /** Valid, in world units. */
  polygons: Polygon[];
  /** What was wrong, if anything. The polygons are then those of the rings that close, or nearly. */
  flaw?: 'missing-ways' | 'open-rings';
  /** Whether any of its ways has a node that the input lacks. */
  hasMissingNodes: boolean;
}

/**
 * The area of a multipolygon or boundary relation. Roles are often wrong, so a ring is a hole when it lies in another.
 * Only when rings are missing do roles decide, lest the holes of a missing ring become areas.
 */
export function assembleArea(
  members: readonly Member[],
  wayOf: (id: number) => LocatedWay | undefined,
  toY?: LatitudeToY,
): Assembly {
  const roles = new Map(members.filter(({ type }) => type === 'way').map(({ id, role }) => [id, role]));
  const strands: Strand[] = [];
  let flaw: Assembly['flaw'];
  let hasMissingNodes = false;
  for (const [id, role] of roles) {
    const way = wayOf(id);
    if (!way) flaw = 'missing-ways';
    else if (way.nodeIds.length > 1) {
      strands.push(strandOf(way, role, toY));
      hasMissingNodes ||= lacksNodes(way.locationsE7);
    }
  }

  const bridges = flaw ? [] : bridgesFor(strands);
  const loops = closeLoops([...strands, ...bridges]);
  const usedStrands = loops.reduce((sum, loop) => sum + loop.length, 0);
  if (bridges.length > 0 || usedStrands < strands.length) flaw ??= 'open-rings';
  if (!flaw) return { polygons: polygonsOfOutlines(ringsOnGlobe(loops.map(pathOf))), hasMissingNodes };

  const rings = loops.flatMap((loop) => {
    const role = loop.every(({ strand }) => strand.role === 'inner') ? 'hole' : 'outer';
    return ringsOnGlobe([pathOf(loop)]).map((ring) => oriented(ring, role));
  });
  return { polygons: overlay(rings, 'positive'), flaw, hasMissingNodes };
}
