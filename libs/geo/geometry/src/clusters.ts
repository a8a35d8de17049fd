import type { Path } from './shape.js';

/** Snap rounding moves an edge by less than this, so rings whose boxes are further apart never meet. */
const REACH = 1;
/** With fewer, sorting them costs more than it saves. With more, a ring's number and its x do not fit one double. */
const [FEWEST_RINGS, MOST_RINGS] = [4, 2 ** 21];

/** Sorts rings into groups whose boxes touch, from west to east, which keeps the steps between them short. These are hot loops over typed arrays. */
export function clustersOf(rings: readonly Path[]): Path[][] {
  const count = rings.length;
  if (count < FEWEST_RINGS || count > MOST_RINGS) return [[...rings]];
  const boxes = new Int32Array(4 * count);
  const byMinX = new Float64Array(count);
  for (let ring = 0; ring < count; ring++) {
    const path = rings[ring]!;
    let minX = path[0]!;
    let minY = path[1]!;
    let maxX = minX;
    let maxY = minY;
    for (let i = 2; i < path.length; i += 2) {
      if (path[i]! < minX) minX = path[i]!;
      else if (path[i]! > maxX) maxX = path[i]!;
      if (path[i + 1]! < minY) minY = path[i + 1]!;
      else if (path[i + 1]! > maxY) maxY = path[i + 1]!;
    }
    boxes[4 * ring] = minX;
    boxes[4 * ring + 1] = minY;
    boxes[4 * ring + 2] = maxX + REACH;
    boxes[4 * ring + 3] = maxY + REACH;
    byMinX[ring] = (minX + 2 ** 31) * count + ring;
  }
  byMinX.sort();
  const order = new Int32Array(count);
  const leaders = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    order[i] = byMinX[i]! % count;
    leaders[i] = i;
  }

  const leaderOf = (ring: number) => {
    while (leaders[ring] !== ring) ring = leaders[ring] = leaders[leaders[ring]!]!;
    return ring;
  };
  for (let i = 0; i < count; i++) {
    const ring = order[i]!;
    const minY = boxes[4 * ring + 1]!;
    const maxX = boxes[4 * ring + 2]!;
    const maxY = boxes[4 * ring + 3]!;
    for (let j = i + 1; j < count; j++) {
      const other = order[j]!;
      if (boxes[4 * other]! > maxX) break;
      if (boxes[4 * other + 1]! > maxY || boxes[4 * other + 3]! < minY) continue;
      const a = leaderOf(ring);
      const b = leaderOf(other);
      leaders[Math.max(a, b)] = Math.min(a, b);
    }
  }

  const clusters: Path[][] = [];
  const clusterOf = new Int32Array(count);
  for (const ring of order) {
    const leader = leaderOf(ring);
    if (clusterOf[leader] === 0) clusterOf[leader] = clusters.push([rings[ring]!]);
    else clusters[clusterOf[leader]! - 1]!.push(rings[ring]!);
  }
  return clusters;
}
