import type { Box } from '../geometry/box.js';
import type { Matrix3 } from '../geometry/matrix.js';
import { fade, levelOf, over, type Packed } from './color.js';
import { Footprint } from './footprint.js';
import type { Target } from './shade.js';

/** A glyph or an SDF icon: how far inside the shape each pixel is. 192 is on the outline, and a pixel is 32. */
export interface DistanceField {
  width: number;
  height: number;
  distances: Uint8Array;
}

/** Which distances to paint. They are shares of 255. */
export interface Contour {
  color: Packed;
  /** Where the paint is half opaque. */
  edge: number;
  /** How far each side of `edge` it fades. */
  softness: number;
  /** For a halo: where it starts to fade again, under the shape that it surrounds. */
  hollow: number;
}

const footprint = new Footprint();

/** Paints a part of a field, which `matrix` takes from its own pixels to the picture. A hot loop. */
export function paintField(target: Target, matrix: Matrix3, part: Box, field: DistanceField, contour: Contour): void {
  const { clip, bitmap } = target;
  const { pixels } = bitmap;
  const { color } = contour;
  const faintest = (contour.edge - contour.softness) * 255;
  const hollow = contour.hollow * 255;
  const perStep = 1 / (2 * contour.softness * 255);

  footprint.aim(matrix, part, clip);
  const { uX, vX, wX } = footprint;
  for (let y = footprint.top; y < footprint.bottom; y++) {
    footprint.enter(y, clip);
    const { from, to } = footprint;
    let u = footprint.uAt(from, y);
    let v = footprint.vAt(from, y);
    let w = footprint.wAt(from, y);
    for (let at = y * bitmap.width + from, stop = at + to - from; at < stop; at++, u += uX, v += vX, w += wX) {
      const depth = 1 / w;
      const inside = sampleField(field, u * depth, v * depth);
      if (inside <= faintest) continue;
      let share = Math.min(1, (inside - faintest) * perStep);
      if (inside > hollow) share = Math.min(share, 1 - (inside - hollow) * perStep);
      if (share > 0) pixels[at] = over(fade(color, levelOf(share * share * (3 - 2 * share))), pixels[at]!);
    }
  }
}

function sampleField(field: DistanceField, x: number, y: number): number {
  const { width, height, distances } = field;
  // Truncation rounds down, as nothing is sampled more than a pixel outside.
  const column = ((x + 1.5) | 0) - 2;
  const row = ((y + 1.5) | 0) - 2;
  const right = x - 0.5 - column;
  const down = y - 0.5 - row;
  const at = row * width + column;
  if (column >= 0 && row >= 0 && column < width - 1 && row < height - 1) {
    const above = distances[at]! * (1 - right) + distances[at + 1]! * right;
    return above + (distances[at + width]! * (1 - right) + distances[at + width + 1]! * right - above) * down;
  }
  const hasLeft = column >= 0 && column < width;
  const hasRight = column >= -1 && column < width - 1;
  let upper = 0;
  let lower = 0;
  if (row >= 0 && row < height) {
    upper = (hasLeft ? distances[at]! * (1 - right) : 0) + (hasRight ? distances[at + 1]! * right : 0);
  }
  if (row >= -1 && row < height - 1) {
    lower = (hasLeft ? distances[at + width]! * (1 - right) : 0) + (hasRight ? distances[at + width + 1]! * right : 0);
  }
  return upper + (lower - upper) * down;
}
