// Measures on the ground, of shapes in world units. The Earth is taken as a sphere.
import { WORLD_METRES } from '#libs/geo/tile/browser';
import { areaOf, type Path } from './shape.js';
import { WORLD_UNITS } from './world.js';

const MEAN_RADIUS_M = 6_371_008.8;
const RADIANS_PER_UNIT = (2 * Math.PI) / WORLD_UNITS;

/** Its hyperbolic tangent is the sine of the latitude, and its hyperbolic cosine the scale of the map there. */
const mercatorRadians = (y: number) => (WORLD_UNITS / 2 - y) * RADIANS_PER_UNIT;

export function groundAreaM2(rings: readonly Path[]): number {
  let sum = 0;
  for (const ring of rings) {
    const baseSine = Math.tanh(mercatorRadians(ring[1]!));
    let sineBefore = 0;
    for (let from = 0, to = 2; from < ring.length; from += 2, to = (to + 2) % ring.length) {
      const sine = Math.tanh(mercatorRadians(ring[to + 1]!)) - baseSine;
      sum += ((ring[to]! - ring[from]!) * (sine + sineBefore)) / 2;
      sineBefore = sine;
    }
  }
  return sum * RADIANS_PER_UNIT * MEAN_RADIUS_M ** 2;
}

export function mercatorAreaM2(rings: readonly Path[]): number {
  return areaOf(rings) * (WORLD_METRES / WORLD_UNITS) ** 2;
}

export function groundLengthM(lines: readonly Path[]): number {
  let units = 0;
  for (const line of lines) {
    for (let i = 2; i < line.length; i += 2) {
      const onMap = Math.sqrt((line[i]! - line[i - 2]!) ** 2 + (line[i + 1]! - line[i - 1]!) ** 2);
      units += onMap / Math.cosh(mercatorRadians((line[i + 1]! + line[i - 1]!) / 2));
    }
  }
  return units * RADIANS_PER_UNIT * MEAN_RADIUS_M;
}
