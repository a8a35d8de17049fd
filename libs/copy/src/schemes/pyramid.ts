// Depth first from the lowest zoom, and never below a tile that the source does not have.
import type { TileCoord } from '#libs/tile';
import { areaOf, countTiles, isInRanges } from '../selection.js';
import { isInPart, type Walk } from './walk.js';

/** Parts share the zooms above the first that has this many columns for each of them. */
const COLUMNS_PER_PART = 4;

interface Node extends TileCoord {
  /** The share of the whole work that it and all below it stand for. */
  weight: number;
}

export interface Descent {
  /** How many tiles of the top zoom have been taken up. */
  rootsTaken: number;
  /** The tiles still to visit, the deepest last. It holds at most four batches for each zoom. */
  stack: Node[];
  fraction: number;
}

/** Below this zoom, a tile belongs to the part of its ancestor at it. Down to it, every part reads every tile. */
function splitZoomOf({ ranges, parts }: Walk<Descent>): number {
  return (ranges.find(({ minX, maxX }) => maxX - minX + 1 >= parts * COLUMNS_PER_PART) ?? ranges.at(-1)!).z;
}

function takeRoots({ ranges, batchSize }: Walk<Descent>, taken: number): Node[] {
  const top = ranges.filter(({ z }) => z === ranges[0]!.z);
  const total = countTiles(top);
  return Array.from({ length: Math.min(batchSize, total - taken) }, (_, i) => {
    const index = taken + i;
    const isInFirst = index < areaOf(top[0]!);
    const { z, minX, maxX, minY } = top[isInFirst ? 0 : 1]!;
    const within = isInFirst ? index : index - areaOf(top[0]!);
    const width = maxX - minX + 1;
    return { z, x: minX + (within % width), y: minY + Math.floor(within / width), weight: 1 / total };
  });
}

function childrenOf({ z, x, y, weight }: Node, { ranges }: Walk<Descent>): Node[] {
  const four = [0, 1, 2, 3].map((i) => ({ z: z + 1, x: 2 * x + (i % 2), y: 2 * y + (i >> 1) }));
  const children = four.filter((child) => isInRanges(ranges, child));
  return children.map((child) => ({ ...child, weight: weight / children.length }));
}

export async function pyramid(walk: Walk<Descent>): Promise<void> {
  if (walk.ranges.length === 0) return;
  const splitZoom = splitZoomOf(walk);
  const isOwn = ({ z, x }: TileCoord) => z > splitZoom || isInPart(walk, x);
  let { rootsTaken, stack, fraction } = walk.start ?? { rootsTaken: 0, stack: [], fraction: 0 };

  for (;;) {
    if (stack.length === 0) {
      stack = takeRoots(walk, rootsTaken);
      rootsTaken += stack.length;
      if (stack.length === 0) return;
    }
    const taken = stack.slice(-walk.batchSize);
    const visited = taken.filter((node) => node.z !== splitZoom || isOwn(node));
    const isPresent = await walk.copy(
      visited.map(({ z, x, y }) => ({ z, x, y })),
      isOwn,
    );
    const children = visited.filter((_, i) => isPresent[i]).flatMap((node) => childrenOf(node, walk));
    const weightOf = (nodes: Node[]) => nodes.reduce((sum, { weight }) => sum + weight, 0);
    fraction += Math.max(0, weightOf(taken) - weightOf(children));
    stack = [...stack.slice(0, -taken.length), ...children];
    await walk.reached({ rootsTaken, stack, fraction }, Math.min(1, fraction));
  }
}
