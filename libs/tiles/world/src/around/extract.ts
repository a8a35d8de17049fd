// What the world must know of an extract in order to give way to it. Everything is in world units.
import { boundsToBox, clip, areaOf, WORLD_UNITS, type Box, type Path, type Point } from '#libs/geo/geometry';
import type { Bounds, TileCoord } from '#libs/geo/tile';

/** A named point of the layers `place` and `water_name`. */
export interface Label {
  point: Point;
  class: string;
  /** Folded, in every language, and a country's code. */
  names: string[];
}

export interface Extract {
  box: Box;
  /** Where it has data. Its bounds often hold much more: the box around Italy has Corsica and Zagreb in it. */
  footprint: Path[];
  /** Where its own sea counts. */
  seaMask: Path[];
  /** Sea and land to add to the world's, so that its coast meets the extract's at the mask's edge. */
  patches: { wet: Path[]; dry: Path[] };
  /** By `admin_level`, 2 and 4. */
  borders: Record<number, Path[]>;
  labels: Label[];
  /** Differs only where the labels would make the world's differ. */
  effectOfLabels?: unknown[];
}

/** An uncompressed vector tile. */
export interface OwnTile {
  coord: TileCoord;
  bytes: Uint8Array;
}

const MAX_SURVEYED_TILES = 48;

/** Two, for bounds that cross 180°. */
export function boxesOf(bounds: Bounds): Box[] {
  const box = boundsToBox(bounds);
  if (box.maxX <= WORLD_UNITS) return [box];
  return [
    { ...box, maxX: WORLD_UNITS },
    { ...box, minX: 0, maxX: box.maxX - WORLD_UNITS },
  ];
}

/** The columns and rows of the tiles that a box touches, and of `margin` more on each side. */
export function tileRangeOf(box: Box, z: number, margin = 0): Box {
  const at = (units: number, more: number) =>
    Math.max(0, Math.min(2 ** z - 1, Math.floor((units / WORLD_UNITS) * 2 ** z) + more));
  return {
    minX: at(box.minX, -margin),
    minY: at(box.minY, -margin),
    maxX: at(box.maxX - 1, margin),
    maxY: at(box.maxY - 1, margin),
  };
}

export function* tilesIn({ minX, minY, maxX, maxY }: Box, z: number): Generator<TileCoord> {
  for (let x = minX; x <= maxX; x++) for (let y = minY; y <= maxY; y++) yield { z, x, y };
}

/** The tiles that tell enough of an extract: all those of the deepest zoom that has few. */
export function tilesToSurvey(box: Box, minZoom: number, maxZoom: number): TileCoord[] {
  for (let z = maxZoom; z >= minZoom; z--) {
    const range = tileRangeOf(box, z);
    const count = (range.maxX - range.minX + 1) * (range.maxY - range.minY + 1);
    if (count <= MAX_SURVEYED_TILES) return [...tilesIn(range, z)];
  }
  return [];
}

export function fillsBox(rings: Path[], box: Box): boolean {
  const boxArea = (box.maxX - box.minX) * (box.maxY - box.minY);
  return areaOf(clip({ kind: 'area', paths: rings }, box).paths) >= boxArea * (1 - 1e-9);
}
