import { distance, type Path } from '../geometry/path.js';
import type { Pen } from './stroke.js';

/** A bevel this slight is drawn as a miter. */
const LEAST_BEVEL_MITER = 1.05;

/** The miter of a corner of 60°, past which the segments overlap, and of one that turns by 75°. */
const HAIRPIN_MITER = 2;
const SHARP_MITER = 1.2605;

/** One end of the segment being drawn: a cap, or its half of a join. */
export class End {
  /** The shape of what lies past the end. With neither, the line is carried on. */
  private isRound = false;
  private isBevel = false;
  // The numbers start at 0.5 for the reason that `Footprint` gives.
  /** The tangent of half the turn, positive to the right. */
  private slope = 0.5;
  private cosHalfTurn = 0.5;
  isCap = true;
  /** The neighbour paints what is more than `cutFrom` past the end, and past a line of this slope through it. */
  private cutFrom = 0.5;
  private cutSlope = 0.5;
  /** How far past the end anything is painted. */
  reach = 0.5;
  /** How far before the end the join has a say. */
  inset = 0.5;
  /** How far past the end the segment's own edges stop, on its right and on its left. */
  pastRight = 0.5;
  pastLeft = 0.5;
  isSharp = false;

  setCap(pen: Pen): void {
    this.isRound = pen.cap === 'round';
    this.cutFrom = Infinity;
    this.isCap = true;
    this.reach = pen.cap === 'butt' ? 0 : pen.outer;
    this.inset = this.pastRight = this.pastLeft = 0;
    this.isSharp = this.isBevel = false;
  }

  /** The join at the point `at`, between those at `before` and `after`. */
  setJoin(pen: Pen, path: Path, before: number, at: number, after: number): void {
    const inX = path[at]! - path[before]!;
    const inY = path[at + 1]! - path[before + 1]!;
    const outX = path[after]! - path[at]!;
    const outY = path[after + 1]! - path[at + 1]!;
    const inLength = distance(inX, inY);
    const outLength = distance(outX, outY);
    const cross = inX * outY - inY * outX;
    const onePlusCos = inLength * outLength + inX * outX + inY * outY;
    this.slope = onePlusCos > 1e-9 ? cross / onePlusCos : 1e6;

    const miter = distance(1, this.slope);
    const leastCut = pen.join === 'round' ? pen.roundLimit : pen.join === 'bevel' ? LEAST_BEVEL_MITER : Infinity;
    const wanted = miter < leastCut ? 'miter' : pen.join;
    const shape = wanted === 'miter' && miter > Math.max(pen.miterLimit, LEAST_BEVEL_MITER) ? 'bevel' : wanted;
    const isHairpin = miter > HAIRPIN_MITER && shape !== 'miter';
    this.isRound = shape === 'round';
    this.isBevel = shape === 'bevel' && !isHairpin;
    this.isCap = false;
    this.cosHalfTurn = 1 / miter;

    this.isSharp = miter > SHARP_MITER;
    if (isHairpin) {
      // Each segment has a round cap, or is cut off square to the line that halves the corner.
      this.pastRight = shape === 'round' ? 0 : pen.outer / this.slope;
      this.pastLeft = -this.pastRight;
      this.inset = Math.abs(this.pastRight);
      this.reach = shape === 'round' ? pen.outer : this.inset;
      this.cutFrom = this.isRound ? Infinity : -Infinity;
      this.cutSlope = 1 / this.slope;
      return;
    }

    const overhang = pen.outer * Math.abs(this.slope);
    const outside = shape === 'miter' ? overhang : 0;
    this.pastRight = this.slope > 0 ? -overhang : outside;
    this.pastLeft = this.slope > 0 ? outside : -overhang;
    this.reach = shape === 'miter' ? overhang : Math.min(overhang, pen.outer);
    // A short neighbour would not cover what is cut from the inside of the corner, so there the two overlap.
    const cutsInside = overhang <= Math.min(inLength, outLength);
    this.inset = cutsInside ? overhang : 0;
    this.cutFrom = cutsInside ? -Infinity : 0;
    this.cutSlope = -this.slope;
  }

  /**
   * The distance from the line of a pixel that is `beyond` this end; Infinity if it is the neighbour's to paint. It must
   * stay short enough for V8 to inline, or each call boxes its numbers.
   */
  distanceAt(beyond: number, across: number, outer: number): number {
    if (beyond > this.cutFrom && beyond > across * this.cutSlope) return Infinity;
    const aside = Math.abs(across);
    if (beyond <= 0) return aside;
    if (this.isRound) return Math.sqrt(beyond * beyond + across * across);
    if (!this.isBevel) return aside;
    return Math.max(aside, outer + (beyond * Math.abs(this.slope) + aside - outer) * this.cosHalfTurn);
  }
}
