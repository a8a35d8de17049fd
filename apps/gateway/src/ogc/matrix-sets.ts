import { builtInGrid, documentOfGrid, sameGrid, type TileGrid, type TileMatrixSet } from '#libs/geo/tile-grid';
import { gridNamed } from '#libs/platform/config';
import type { Call } from '../http/index.js';

/** A grid's own set ends where its published document does. One that is named with a size of tile goes on to here. */
const MAX_SIZED_ZOOM = 24;

export interface MatrixSet {
  grid: TileGrid;
  document: TileMatrixSet;
}

/** With no `tileSize`, it is the grid's own set. Any other is named as `WebMercatorQuad_512`, and is in no register. */
export function matrixSetOf(grid: TileGrid, tileSize?: number): MatrixSet {
  if (tileSize === undefined) return { grid, document: documentOfGrid(grid) };
  const { uri, wellKnownScaleSet, title, ...rest } = documentOfGrid(grid, { tileSize, maxZoom: MAX_SIZED_ZOOM });
  return { grid, document: { ...rest, id: `${grid.id}_${tileSize}`, title: `${title}, ${tileSize} px tiles` } };
}

/** A grid that has its name on the whole server. Archives may give one name to different grids. */
export function namedGrid({ config }: Call, name: string): TileGrid | undefined {
  return Object.hasOwn(config.tile_grids, name) ? gridNamed(name, config.tile_grids) : builtInGrid(name);
}

export function hasOwnName(call: Call, grid: TileGrid): boolean {
  const named = namedGrid(call, grid.id);
  return named !== undefined && sameGrid(named, grid);
}

/** The set that `id` names, of a grid that `find` knows. */
export function findMatrixSet(id: string, find: (name: string) => TileGrid | undefined): MatrixSet | undefined {
  const [, name = '', size] = /^(.+)_([1-9]\d{1,3})$/.exec(id) ?? [];
  const [own, sized] = [find(id), find(name)];
  return own ? matrixSetOf(own) : sized && matrixSetOf(sized, Number(size));
}

/** GDAL 3.6 reads only version 1.0 of the standard. Later clients go by the members of 2.0, and pass these over. */
export function inBothVersions(document: TileMatrixSet) {
  const { id, crs, boundingBox, tileMatrices } = document;
  return {
    ...document,
    type: 'TileMatrixSetType',
    identifier: id,
    supportedCRS: crs,
    boundingBox: { ...boundingBox, crs, lowerCorner: boundingBox.lowerLeft, upperCorner: boundingBox.upperRight },
    tileMatrix: tileMatrices.map(({ id: identifier, pointOfOrigin, cellSize, cornerOfOrigin, ...sizes }) => ({
      type: 'TileMatrixType',
      identifier,
      topLeftCorner: pointOfOrigin,
      ...sizes,
    })),
  };
}
