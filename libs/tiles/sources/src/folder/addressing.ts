// How the names of a tree's files relate to the tiles of its grid.
import { flipRow, matrixSize, type Bounds, type TileCoord, type TileGrid } from '#libs/geo/tile';
import type { ObjectStore } from '#libs/platform/storage';
import { parseBounds } from '../archive/metadata.js';
import type { SourceSpec } from '../source.js';
import { gridOfStored } from '../tile-grid.js';
import type { Description } from './description.js';
import { GEODETIC_GRID, geodeticTree, ONE_TILE_GRID } from './gdal2tiles.js';

export interface Addressing {
  grid?: TileGrid;
  /** What a folder's number is greater by than its zoom. */
  zoomOffset: number;
  /** Where the tree itself says. */
  isTms?: boolean;
  bounds?: Bounds;
  warnings: string[];
}

export async function addressingOf(
  store: ObjectStore,
  { name, zooms, description }: { name: string; zooms: number[]; description: Description },
  spec: SourceSpec,
): Promise<Addressing> {
  const named = gridOfStored(description.raw, name, spec);
  const z = zooms.at(-1);
  const bounds = parseBounds(description.raw.bounds);
  const tree =
    z === undefined || description.isJson ? undefined : await geodeticTree(store, { name, z, named, bounds });
  if (!tree) return { grid: named, zoomOffset: 0, warnings: [] };
  if (tree.zoomOffset > z!) return { ...tree, grid: ONE_TILE_GRID, zoomOffset: 0, warnings: [] };
  const leftOut = `The one tile in the folder 0 of ${name} is left out: its folder 1 is zoom 0 of ${GEODETIC_GRID.id}. To have the numbers agree, give gdal2tiles --tmscompatible.`;
  return { ...tree, grid: named ?? GEODETIC_GRID, warnings: tree.zoomOffset > zooms[0]! ? [leftOut] : [] };
}

/** Between a tile's row and that in its file's name, both ways. */
export function rowMapping({ grid, zoomOffset }: Addressing, isTms: boolean) {
  const beyondPole = (z: number) => (zoomOffset > 0 ? matrixSize(z, grid)[1] : 0);
  return {
    rowOf: ({ z, y }: TileCoord) => (isTms ? flipRow(z, y, grid) : y + beyondPole(z)),
    yOf: (z: number, row: number) => (isTms ? flipRow(z, row, grid) : row - beyondPole(z)),
  };
}
