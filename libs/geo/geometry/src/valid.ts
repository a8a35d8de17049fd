import { clustersOf } from './clusters.js';
import { overlay } from './overlay/overlay.js';
import { oriented, reversed, ringArea, type Path, type Polygon } from './shape.js';

/** Past this, comparing every two segments costs more than an overlay. */
const MOST_POINTS_TO_COMPARE = 96;

/** Positive when the third point is to one side of the line through the first two, negative to the other. */
function turn(ring: Path, a: number, b: number, c: number): number {
  return (ring[b]! - ring[a]!) * (ring[c + 1]! - ring[a + 1]!) - (ring[b + 1]! - ring[a + 1]!) * (ring[c]! - ring[a]!);
}

/** Whether no two segments meet, other than neighbours. A hot loop: most polygons are small, and pass. */
function isSimple(ring: Path): boolean {
  const last = ring.length - 2;
  for (let a = last, b = 0; b < last - 2; a = b, b += 2) {
    const minX = Math.min(ring[a]!, ring[b]!);
    const maxX = Math.max(ring[a]!, ring[b]!);
    const minY = Math.min(ring[a + 1]!, ring[b + 1]!);
    const maxY = Math.max(ring[a + 1]!, ring[b + 1]!);
    const end = b === 0 ? last : last + 2;
    for (let c = b + 2, d = c + 2; d < end; c = d, d += 2) {
      if ((ring[c]! < minX && ring[d]! < minX) || (ring[c]! > maxX && ring[d]! > maxX)) continue;
      if ((ring[c + 1]! < minY && ring[d + 1]! < minY) || (ring[c + 1]! > maxY && ring[d + 1]! > maxY)) continue;
      if (turn(ring, a, b, c) * turn(ring, a, b, d) <= 0 && turn(ring, c, d, a) * turn(ring, c, d, b) <= 0)
        return false;
    }
  }
  return true;
}

function isPlainRing(rings: readonly Path[]): boolean {
  return rings.length === 1 && rings[0]!.length <= 2 * MOST_POINTS_TO_COMPARE && isSimple(rings[0]!);
}

/** The rings of a valid multipolygon for the same area: each outer ring is followed by its holes. */
export function validRings(rings: Path[]): Path[] {
  if (isPlainRing(rings)) return ringArea(rings[0]!) > 0 ? rings : [];
  // Most rings of a tile meet few others or none, and an overlay's cost grows faster than its size.
  const valid: Path[] = [];
  for (const cluster of clustersOf(rings)) {
    if (!isPlainRing(cluster))
      for (const polygon of overlay(cluster, 'positive')) for (const ring of polygon) valid.push(ring);
    else if (ringArea(cluster[0]!) > 0) valid.push(cluster[0]!);
  }
  return valid;
}

/** Valid polygons from outlines of any direction, as mappers draw them: an outline within another is a hole. */
export function polygonsOfOutlines(outlines: Path[]): Polygon[] {
  if (isPlainRing(outlines)) return ringArea(outlines[0]!) === 0 ? [] : [[oriented(outlines[0]!, 'outer')]];
  return overlay(outlines, 'odd');
}

/** The valid rings of what `rings` enclose and `cuts` do not. Rings of either may overlap. */
export function difference(rings: Path[], cuts: Path[]): Path[] {
  const whole = validRings(rings);
  return whole.length === 0 || cuts.length === 0 ? whole : validRings([...whole, ...cuts.map(reversed)]);
}
