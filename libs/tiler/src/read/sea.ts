import { boxOf, seaOf, WORLD_UNITS, type Box, type Path, type Sea } from '#libs/geometry';
import { unionOf } from './coverage.js';

/** What one input covers. */
export interface Territory {
  box: Box;
  /** The box is only where most nodes are, since the file gave none. */
  isGuessed: boolean;
}

const tileUnits = (zoom: number) => WORLD_UNITS / 2 ** zoom;

/** Widens a box by `margin`, and then to the edges of the tiles of zoom 14, so that none is left half drawn. */
function widened({ minX, minY, maxX, maxY }: Box, margin: number): Box {
  const step = tileUnits(14);
  const buffer = step / 16;
  const down = (value: number) => Math.floor((value - margin) / step) * step - buffer;
  const up = (value: number) => Math.ceil((value + margin) / step) * step + buffer;
  const eastLimit = maxX > WORLD_UNITS ? minX + WORLD_UNITS - 2 * (margin + step) : WORLD_UNITS;
  return {
    minX: Math.max(0, down(minX)),
    minY: Math.max(0, down(minY)),
    maxX: Math.min(Math.max(maxX, eastLimit), up(maxX)),
    maxY: Math.min(WORLD_UNITS, up(maxY)),
  };
}

function overlaps(a: Box, b: Box): boolean {
  return a.minX <= b.maxX && a.maxX >= b.minX && a.minY <= b.maxY && a.maxY >= b.minY;
}

/** Extracts that meet share one sea. Those far apart each have their own, and nothing is claimed in between. */
function joinNeighbours(boxes: Box[]): Box[] {
  const apart: Box[] = [];
  for (let box of boxes) {
    for (let at; (at = apart.findIndex((other) => overlaps(widened(other, 0), widened(box, 0)))) >= 0;) {
      box = unionOf([box, ...apart.splice(at, 1)]);
    }
    apart.push(box);
  }
  return apart;
}

/** For a box that crosses 180°: brings what is east of that line to the box's side of the world. */
function besideBox(line: Path, { minX, maxX }: Box): Path {
  const isFarWest = maxX > WORLD_UNITS && boxOf([line]).minX < (minX + maxX - WORLD_UNITS) / 2;
  return isFarWest ? line.map((value, i) => (i % 2 === 0 ? value + WORLD_UNITS : value)) : line;
}

export function seasOf(coastlines: Path[], territories: Territory[]): Sea[] {
  if (coastlines.length === 0) return [];
  const known = territories.filter(({ isGuessed }) => !isGuessed).map(({ box }) => box);
  const unclaimed = coastlines
    .map((line) => boxOf([line]))
    .filter((box) => !known.some((other) => overlaps(box, other)));
  const guessed = territories.filter(({ isGuessed }) => isGuessed).map(({ box }) => box);

  // A file with no box of its own is taken to cover the coasts that are nearer to it than to any other such file.
  const distance = (a: Box, b: Box) => Math.hypot(a.minX + a.maxX - b.minX - b.maxX, a.minY + a.maxY - b.minY - b.maxY);
  const nearestTo = (box: Box) => guessed.reduce((a, b) => (distance(b, box) < distance(a, box) ? b : a));
  const grown = guessed.map((core) => unionOf([core, ...unclaimed.filter((box) => nearestTo(box) === core)]));

  return joinNeighbours([...known, ...grown]).map((extract) => {
    // Around islands the sea goes on for a while, so that a map that shows them all is blue to its edges.
    const margin = Math.min(tileUnits(8), Math.max(extract.maxX - extract.minX, extract.maxY - extract.minY));
    const lines = coastlines.map((line) => besideBox(line, extract));
    return seaOf(lines, { extract, coast: widened(extract, 0), islands: widened(extract, margin) });
  });
}
