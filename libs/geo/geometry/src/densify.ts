import type { Path, Point, ShapeKind } from './shape.js';

/** How paths that are straight between their points in one plane are followed in another. */
export interface Bending {
  /** NaN where it cannot. */
  transform: (x: number, y: number) => Point;
  /** Whether the image of a step needs no more points. `at` gives the image of the place at a share of the step. */
  isStraight: (step: Step, at: (share: number) => Point) => boolean;
}

export interface Step {
  from: Point;
  to: Point;
  fromImage: Point;
  toImage: Point;
}

/** Only a step across a tear in the map goes so deep. */
const MAX_HALVINGS = 24;

const isPoint = ([x, y]: Point) => Number.isFinite(x + y);

/** Adds the images of points inside the step. */
function addInside(out: Path, step: Step, bending: Bending, halvings: number): void {
  const { from, to, fromImage, toImage } = step;
  const placeAt = (share: number): Point => [
    from[0] * (1 - share) + to[0] * share,
    from[1] * (1 - share) + to[1] * share,
  ];
  if (halvings === MAX_HALVINGS || !(isPoint(fromImage) || isPoint(toImage))) return;
  if (bending.isStraight(step, (share) => bending.transform(...placeAt(share)))) return;
  const middle = placeAt(0.5);
  const image = bending.transform(...middle);
  addInside(out, { from, to: middle, fromImage, toImage: image }, bending, halvings + 1);
  if (isPoint(image)) out.push(...image);
  addInside(out, { from: middle, to, fromImage: image, toImage }, bending, halvings + 1);
}

/** The image of a path, with more points where it bends. They need not be whole numbers. */
export function densified(path: Path, kind: ShapeKind, bending: Bending): Path {
  const out: Path = [];
  const end = kind === 'area' ? path.length + 2 : path.length;
  let before: [place: Point, image: Point] | undefined;
  for (let at = 0; at < end; at += 2) {
    const to: Point = [path[at % path.length]!, path[(at + 1) % path.length]!];
    const toImage = bending.transform(...to);
    if (before && kind !== 'point') addInside(out, { from: before[0], to, fromImage: before[1], toImage }, bending, 0);
    if (at < path.length && isPoint(toImage)) out.push(...toImage);
    before = [to, toImage];
  }
  return out;
}
