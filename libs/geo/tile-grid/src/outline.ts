// The box around the image of a box, whose straight edges bend in another system.
import type { Position } from '#libs/geo/crs';
import type { Box } from '#libs/geo/tile/browser';

export type Transform = (x: number, y: number) => Position;

const STEPS = 16;

/** The least value around a sample that is lower than its neighbours. It follows a slope up to a tear too. */
function least(valueAt: (share: number) => number, start: number): number {
  let [share, best] = [start, valueAt(start)];
  for (let step = 0.5 / STEPS; step > 1e-9; step /= 2) {
    for (const next of [Math.max(0, share - step), Math.min(1, share + step)]) {
      const value = valueAt(next);
      if (value < best) [share, best] = [next, value];
    }
  }
  return best;
}

/** Of the edges alone. Places that give NaN are left out, and with no others its least x is infinite. */
export function boxOfOutline([minX, minY, maxX, maxY]: Readonly<Box>, transform: Transform): Box {
  const edges: ((share: number) => Position)[] = [
    (share) => transform(minX + (maxX - minX) * share, minY),
    (share) => transform(minX + (maxX - minX) * share, maxY),
    (share) => transform(minX, minY + (maxY - minY) * share),
    (share) => transform(maxX, minY + (maxY - minY) * share),
  ];
  // Each is a least value: the last two have their signs turned.
  const sides = [Infinity, Infinity, Infinity, Infinity];
  // With a point just inside each end, a dip next to a corner shows too.
  const shares = [0, 1e-4, ...Array.from({ length: STEPS - 1 }, (_, step) => (step + 1) / STEPS), 1 - 1e-4, 1];
  for (const edge of edges) {
    const points = shares.map(edge);
    for (let side = 0; side < 4; side++) {
      const valueOf = (point: Position) =>
        Number.isNaN(point[0] + point[1]) ? Infinity : side < 2 ? point[side]! : -point[side - 2]!;
      const values = points.map(valueOf);
      sides[side] = Math.min(sides[side]!, ...values);
      for (let at = 1; at < values.length - 1; at++) {
        if (!(values[at]! < values[at - 1]! && values[at]! <= values[at + 1]!)) continue;
        const dip = least((share) => valueOf(edge(share)), shares[at]!);
        sides[side] = Math.min(sides[side]!, dip);
      }
    }
  }
  return [sides[0]!, sides[1]!, -sides[2]!, -sides[3]!];
}
