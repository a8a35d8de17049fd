// A line is drawn segment by segment. In a segment's own plane a pixel is `along` it and `across` it (to the right),
// and its distance from the line gives its opacity. Two segments meet at the line that halves their corner, so no
// pixel is painted twice, unless the corner is sharper than 60°. There they overlap, as in MapLibre:
//
//        ______________ /
//   ──►  segment 1     /\          Past the end of a segment, on the outside of the corner, the distance is
//        ____________ /  \         measured to the corner point (round), to the line carried on (miter), or to
//                    /\ 2 \        the edge that cuts the corner off (bevel).
import { depthAt, type Matrix3 } from '../geometry/matrix.js';
import { distance, NEAR_DEPTH, type Path } from '../geometry/path.js';
import { fade, levelOf, over, type Packed } from './color.js';
import { Footprint } from './footprint.js';
import { End } from './line-end.js';
import type { Shader, Target } from './shade.js';

export type Cap = 'butt' | 'round' | 'square';
export type Join = 'miter' | 'round' | 'bevel';

/** Lengths are in the units of the line's plane, which are device pixels where the map is not pitched. */
export interface Pen {
  /** From the middle of the line to where it has faded out. */
  outer: number;
  /** Where a line with a gap down its middle reaches full opacity; 0 for one without. */
  inner: number;
  /** The width over which an edge fades. */
  softness: number;
  cap: Cap;
  join: Join;
  /** A miter longer than this many half widths is bevelled. */
  miterLimit: number;
  /** A round join whose miter would be shorter than this is mitered. */
  roundLimit: number;
  color: Packed;
  /** Takes the place of `color`. It is given the distance from the start of the line, and the distance across it. */
  shader?: Shader | undefined;
  /** How far from a sharp corner the shader's distances lean towards it. */
  cornerReach?: number;
  /** The distance from the start is counted afresh at the first point past this. */
  longestRun?: number;
}

/** Draws lines that lie in one plane. Its loops run for every pixel of every line, and allocate nothing. */
export class Stroker {
  private readonly footprint = new Footprint();
  private readonly segmentMatrix: [...Matrix3] = [0.5, 0, 0, 0, 0, 0, 0, 0, 0];
  private readonly box = { left: 0.5, top: 0.5, right: 0.5, bottom: 0.5 };
  private readonly start = new End();
  private readonly end = new End();
  private readonly isPitched: boolean;

  /** `matrix` takes the plane to the picture. */
  constructor(
    private readonly target: Target,
    private readonly matrix: Matrix3,
  ) {
    this.isPitched = matrix[6] !== 0 || matrix[7] !== 0;
  }

  /** The path must not have the same point twice in a row. */
  stroke(path: Path, closed: boolean, pen: Pen): void {
    const last = path.length - 2;
    let travelled = 0;
    for (let at = 0; at < last; at += 2) {
      const length = distance(path[at + 2]! - path[at]!, path[at + 3]! - path[at + 1]!);
      if (this.isPitched || this.isNearPicture(path, at, pen.outer * Math.max(2, pen.miterLimit))) {
        if (at > 0 || closed) this.start.setJoin(pen, path, at > 0 ? at - 2 : last - 2, at, at + 2);
        else this.start.setCap(pen);
        if (at + 2 < last || closed) this.end.setJoin(pen, path, at, at + 2, at + 2 < last ? at + 4 : 2);
        else this.end.setCap(pen);
        this.aim(path, at, length, pen);
        if (this.isPitched || pen.shader || pen.inner > 0) this.paintSegment(length, travelled, pen);
        else this.paintPlainSegment(length, pen);
      }
      travelled += length;
      if (travelled > (pen.longestRun ?? Infinity)) travelled = 0;
    }
  }

  private isNearPicture(path: Path, at: number, margin: number): boolean {
    const m = this.matrix;
    const { bitmap, clip } = this.target;
    const x0 = m[0] * path[at]! + m[1] * path[at + 1]! + m[2];
    const x1 = m[0] * path[at + 2]! + m[1] * path[at + 3]! + m[2];
    if (Math.max(x0, x1) < -margin || Math.min(x0, x1) > bitmap.width + margin) return false;
    const y0 = m[3] * path[at]! + m[4] * path[at + 1]! + m[5];
    const y1 = m[3] * path[at + 2]! + m[4] * path[at + 3]! + m[5];
    return Math.max(y0, y1) >= clip.top - margin && Math.min(y0, y1) <= clip.bottom + margin;
  }

  private aim(path: Path, at: number, length: number, pen: Pen): void {
    const { matrix, segmentMatrix, box } = this;
    const x = path[at]!;
    const y = path[at + 1]!;
    const cos = (path[at + 2]! - x) / length;
    const sin = (path[at + 3]! - y) / length;
    for (let row = 0; row < 9; row += 3) {
      segmentMatrix[row] = matrix[row]! * cos + matrix[row + 1]! * sin;
      segmentMatrix[row + 1] = matrix[row + 1]! * cos - matrix[row]! * sin;
      segmentMatrix[row + 2] = matrix[row]! * x + matrix[row + 1]! * y + matrix[row + 2]!;
    }
    box.left = -this.start.reach;
    box.right = length + this.end.reach;
    box.top = -pen.outer;
    box.bottom = pen.outer;
    this.footprint.aim(segmentMatrix, box, this.target.clip);
  }

  /** How much wider an edge must fade at a point of the segment, to fade over as many pixels as on a flat map. */
  private foreshortening(along: number): number {
    const m = this.segmentMatrix;
    const depth = Math.max(NEAR_DEPTH, depthAt(m, along, 0));
    const x = (m[0] * along + m[2]) / depth;
    const y = (m[3] * along + m[5]) / depth;
    return depth / distance(m[1] - x * m[7], m[4] - y * m[7]);
  }

  /**
   * How far along its segment a shader takes a pixel to be. All of a join is at one distance, so dashes and patterns
   * lean into it: the segment is two triangles, over which the distance changes evenly.
   */
  private leaning(along: number, across: number, length: number, { outer, cornerReach = 0 }: Pen): number {
    const { start, end } = this;
    if ((along < 0 && start.isCap) || (along > length && end.isCap)) return along;
    // The stretch between two sharp corners does not lean.
    const first = start.isSharp && length > 2 * cornerReach ? cornerReach : 0;
    const last = end.isSharp && length - first > 2 * cornerReach ? length - cornerReach : length;
    const isNearStart = first > 0 && along < first;
    const isNearEnd = last < length && along > last;
    const from = isNearStart ? 0 : isNearEnd ? last : first;
    const to = isNearStart ? first : isNearEnd ? length : last;
    const fromLeft = from === 0 ? -start.pastLeft : from;
    const fromRight = from === 0 ? -start.pastRight : from;
    const toLeft = to === length ? to + end.pastLeft : to;
    const toRight = to === length ? to + end.pastRight : to;
    if (toLeft <= fromLeft || toRight <= fromRight) return along;

    const side = (across + outer) / (2 * outer);
    const share =
      along < fromLeft + (toRight - fromLeft) * side
        ? (along - fromLeft - (fromRight - fromLeft) * side) / (toRight - fromRight)
        : 1 - (toLeft + (toRight - toLeft) * side - along) / (toLeft - fromLeft);
    return from + (to - from) * Math.min(1, Math.max(0, share));
  }

  /** `paintSegment` for what most lines are: of one colour, with no gap, on a flat map. */
  private paintPlainSegment(length: number, { outer, softness, color }: Pen): void {
    const { footprint, start, end } = this;
    const { clip, bitmap } = this.target;
    const { pixels, width } = bitmap;
    const { uX, uY, u0, vX, vY, v0, bottom } = footprint;
    const plainFrom = start.inset;
    const plainTo = length - end.inset;
    const sharpness = 1 / softness;

    for (let y = footprint.top; y < bottom; y++) {
      footprint.enter(y, clip);
      const { from, to } = footprint;
      let along = uX * from + uY * y + u0;
      let across = vX * from + vY * y + v0;
      for (let at = y * width + from, stop = at + to - from; at < stop; at++, along += uX, across += vX) {
        let away = Math.abs(across);
        if (along < plainFrom) away = start.distanceAt(-along, across, outer);
        if (along > plainTo) away = Math.max(away, end.distanceAt(along - length, across, outer));
        const opacity = (outer - away) * sharpness;
        if (opacity > 0) pixels[at] = over(opacity < 1 ? fade(color, levelOf(opacity)) : color, pixels[at]!);
      }
    }
  }

  private paintSegment(length: number, travelled: number, pen: Pen): void {
    const { footprint, start, end, isPitched } = this;
    const { clip, bitmap } = this.target;
    const { pixels } = bitmap;
    const { outer, inner, color, shader } = pen;
    const { uX, vX, wX } = footprint;
    const plainFrom = start.inset;
    const plainTo = length - end.inset;
    // Less than a third of a pixel does not show.
    const leans = shader !== undefined && Math.max(start.reach, start.inset, end.reach, end.inset) > 0.3;
    let sharpness = 1 / pen.softness;

    for (let y = footprint.top; y < footprint.bottom; y++) {
      footprint.enter(y, clip);
      const { from, to } = footprint;
      let u = footprint.uAt(from, y);
      let v = footprint.vAt(from, y);
      let w = footprint.wAt(from, y);
      for (let at = y * bitmap.width + from, stop = at + to - from; at < stop; at++, u += uX, v += vX, w += wX) {
        const along = isPitched ? u / w : u;
        const across = isPitched ? v / w : v;
        let away = Math.abs(across);
        if (along < plainFrom) away = start.distanceAt(-along, across, outer);
        if (along > plainTo) away = Math.max(away, end.distanceAt(along - length, across, outer));
        if (away >= outer) continue;

        if (isPitched) sharpness = 1 / (pen.softness * this.foreshortening(along));
        let opacity = (outer - away) * sharpness;
        if (away < inner) opacity = Math.min(opacity, 1 - (inner - away) * sharpness);
        if (opacity <= 0) continue;
        const ink =
          shader === undefined
            ? color
            : shader(travelled + (leans ? this.leaning(along, across, length, pen) : along), across);
        pixels[at] = over(opacity < 1 ? fade(ink, levelOf(opacity)) : ink, pixels[at]!);
      }
    }
  }
}
