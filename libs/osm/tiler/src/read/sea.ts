import {
  boxOf,
  overlaps,
  seaOf,
  widenedBox,
  WORLD_UNITS,
  type Box,
  type Path,
  type Point,
  type Sea,
} from '#libs/geo/geometry';
import { worldSeaIn } from '#libs/tiles/world';
import { unionOf } from './coverage.js';

/** What one input covers. */
export interface InputArea {
  box: Box;
  /** The box is only where most nodes are, since the file gave none. */
  isGuessed: boolean;
}

/** About 1 km. The world's coast is older than any extract's, and much coarser. */
const WORLD_COAST_REACH = 2 ** 15;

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

/** Extracts that meet share one sea. Those far apart each have their own, and nothing is claimed in between. */
function joinNeighbours(inputAreas: InputArea[]): InputArea[] {
  const apart: InputArea[] = [];
  for (let { box, isGuessed } of inputAreas) {
    for (let at; (at = apart.findIndex((other) => overlaps(widened(other.box, 0), widened(box, 0)))) >= 0;) {
      const [neighbour] = apart.splice(at, 1);
      box = unionOf([box, neighbour!.box]);
      isGuessed ||= neighbour!.isGuessed;
    }
    apart.push({ box, isGuessed });
  }
  return apart;
}

/** For a box that crosses 180°: brings what is east of that line to the box's side of the world. */
function besideBox(line: Path, { minX, maxX }: Box): Path {
  const isFarWest = maxX > WORLD_UNITS && boxOf([line]).minX < (minX + maxX - WORLD_UNITS) / 2;
  return isFarWest ? line.map((value, i) => (i % 2 === 0 ? value + WORLD_UNITS : value)) : line;
}

/** A file with no box of its own is taken to cover the coasts that are nearer to it than to any other file. */
function withTheirCoasts(inputAreas: InputArea[], coastlines: Path[]): InputArea[] {
  const gap = (a: Box, b: Box) => Math.max(a.minX - b.maxX, b.minX - a.maxX, a.minY - b.maxY, b.minY - a.maxY);
  const nearestTo = (coast: Box) => inputAreas.reduce((a, b) => (gap(b.box, coast) < gap(a.box, coast) ? b : a));
  const coasts = coastlines.map((line) => boxOf([line]));
  return inputAreas.map((inputArea) => {
    if (!inputArea.isGuessed) return inputArea;
    return { ...inputArea, box: unionOf([inputArea.box, ...coasts.filter((coast) => nearestTo(coast) === inputArea)]) };
  });
}

/** `landPoints` are places that are known to be dry. With `hasAllCoasts`, the world's coast is not asked. */
export function seasOf(
  coastlines: Path[],
  inputAreas: InputArea[],
  landPoints: Point[],
  hasAllCoasts = false,
): (Sea & { frame: Box })[] {
  if (coastlines.length === 0) return [];
  return joinNeighbours(withTheirCoasts(inputAreas, coastlines)).map(({ box: extract, isGuessed }) => {
    // Around islands the sea goes on for a while, so that a map that shows them all is blue to its edges.
    const margin = Math.min(tileUnits(8), Math.max(extract.maxX - extract.minX, extract.maxY - extract.minY));
    const frames = { extract, coast: widened(extract, isGuessed ? margin : 0), islands: widened(extract, margin) };
    const beside = (path: Path) => besideBox(path, extract);
    const isPlanet = hasAllCoasts || extract.maxX - extract.minX >= WORLD_UNITS;
    const reach = WORLD_COAST_REACH;
    const world = isPlanet ? undefined : { sea: worldSeaIn(widenedBox(frames.coast, reach)), reach };
    return { ...seaOf(coastlines.map(beside), frames, landPoints.map(beside) as Point[], world), frame: frames.coast };
  });
}
