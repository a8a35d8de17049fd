import { TilewrightError } from '#libs/core/errors';
import { matrixSize, WEB_MERCATOR, type Box, type TileGrid, type TileRange } from '#libs/geo/tile/browser';

export const SIMPLE_CRS = 'simple';

const MAX_TILES_ALONG_ZOOM0 = 64;
/** As a share of a tile of zoom 0. Documents round their numbers. */
const SAME_WITHIN = 1e-8;

export function invalidGrid(id: string, cause: string): TilewrightError {
  return new TilewrightError('invalid', 'tile_grid_invalid', `The tile grid "${id}" cannot be used: ${cause}.`);
}

/** `AUTHORITY:CODE`, from that or from an OGC URN or URL. */
export function plainCrsName(name: string): string | undefined {
  const text = name.trim();
  if (text.toLowerCase() === SIMPLE_CRS) return SIMPLE_CRS;
  if (/(^|\W)CRS:?84$/i.test(text)) return 'EPSG:4326';
  const [, authority, code] =
    /^urn:[\w-]+:def:crs:(\w+):(?:[\d.]*:)*(\w+)$/i.exec(text) ??
    /^https?:.*\/def\/crs\/(\w+)\/[^/]+\/(\w+)$/i.exec(text) ??
    /^(\w+):(\w+)$/.exec(text) ??
    [];
  const plain = authority && `${authority.toUpperCase()}:${code}`;
  return plain === 'EPSG:900913' ? WEB_MERCATOR.crs : plain;
}

const isPair = (value: unknown): value is [number, number] =>
  Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);
const isCount = (value: unknown): value is number => Number.isInteger(value) && (value as number) > 0;

/** A grid from JSON that anybody may have written, in its one spelling. Throws `tile_grid_invalid`. */
export function checkedGrid(value: unknown): TileGrid {
  const given = (value ?? {}) as Partial<Record<keyof TileGrid, unknown>>;
  const { id, origin, extentAtZoom0, firstMatrix, tileSize } = given;
  const matrix = given.matrixAtZoom0 ?? [1, 1];
  if (typeof id !== 'string' || id === '') throw invalidGrid('', 'it has no id');
  const crs = typeof given.crs === 'string' && plainCrsName(given.crs);
  if (!crs) throw invalidGrid(id, 'its crs must be a code such as EPSG:2193, or "simple"');
  if (!isPair(origin)) throw invalidGrid(id, 'its origin must be two numbers, [x, y]');
  if (typeof extentAtZoom0 !== 'number' || !(extentAtZoom0 > 0 && extentAtZoom0 < Infinity))
    throw invalidGrid(id, 'its extent at zoom 0 must be a number above 0');
  if (!isPair(matrix) || !matrix.every((count) => isCount(count) && count <= MAX_TILES_ALONG_ZOOM0))
    throw invalidGrid(id, `its matrix at zoom 0 must be [columns, rows], each from 1 to ${MAX_TILES_ALONG_ZOOM0}`);
  return {
    id,
    crs,
    origin: [...origin],
    extentAtZoom0,
    ...(matrix[0] * matrix[1] > 1 && { matrixAtZoom0: [...matrix] }),
    ...(isCount(firstMatrix) && { firstMatrix }),
    ...(isCount(tileSize) && tileSize !== 256 && { tileSize }),
  };
}

/** Whether each address names the same square in both. Their names do not count. */
export function sameGrid(a = WEB_MERCATOR, b = WEB_MERCATOR): boolean {
  if (a === b) return true;
  const isNear = (one: number, other: number) => Math.abs(one - other) <= SAME_WITHIN * a.extentAtZoom0;
  return (
    a.crs === b.crs &&
    isNear(a.extentAtZoom0, b.extentAtZoom0) &&
    a.origin.every((value, axis) => isNear(value, b.origin[axis]!)) &&
    matrixSize(0, a).join() === matrixSize(0, b).join()
  );
}

export function isWebMercator(grid?: TileGrid): boolean {
  return sameGrid(WEB_MERCATOR, grid);
}

/** As metadata holds a grid. */
export function unlessWebMercator(grid?: TileGrid): TileGrid | undefined {
  return isWebMercator(grid) ? undefined : grid;
}

export function gridName(grid?: TileGrid): string {
  return (grid ?? WEB_MERCATOR).id;
}

/** False for a floor plan or another planet, whose places have no longitude and latitude on WGS 84. */
export function isOnEarth(grid?: TileGrid): boolean {
  return !grid || /^(EPSG|ESRI):/.test(grid.crs);
}

/** The grid that all of these sources share. `whole` begins the refusal of a mix, as in `The style "a"`. */
export function commonGrid(
  whole: string,
  sources: Iterable<readonly [name: string, grid: TileGrid | undefined]>,
): TileGrid | undefined {
  const [first, ...others] = sources;
  const other = others.find(([, grid]) => !sameGrid(first![1], grid));
  if (!other) return first?.[1];
  const hint = gridName(first![1]) === gridName(other[1]) ? ', which has the same name and other numbers' : '';
  const mix = `"${first![0]}" is on ${gridName(first![1])} and "${other[0]}" is on ${gridName(other[1])}${hint}`;
  throw new TilewrightError('invalid', 'tile_grids_differ', `${whole} mixes tile grids: ${mix}. Use sources on one.`);
}

/** Our zoom 0 is this zoom of the least one-tile grid that has the same corner and holds all of ours. */
export function squareZoomOf(grid?: TileGrid): number {
  return Math.ceil(Math.log2(Math.max(...matrixSize(0, grid))));
}

/** The tiles that a box in the grid's own units touches, if any. */
export function rangeOfBox([minX, minY, maxX, maxY]: Box, z: number, grid = WEB_MERCATOR): TileRange | undefined {
  const [columns, rows] = matrixSize(z, grid);
  const side = grid.extentAtZoom0 / 2 ** z;
  const [left, right] = [(minX - grid.origin[0]) / side, (maxX - grid.origin[0]) / side];
  const [top, bottom] = [(grid.origin[1] - maxY) / side, (grid.origin[1] - minY) / side];
  if (!(right >= 0 && left <= columns && bottom >= 0 && top <= rows)) return undefined;
  const index = (at: number, count: number) => Math.min(count - 1, Math.max(0, Math.floor(at)));
  return {
    z,
    minX: index(left, columns),
    minY: index(top, rows),
    maxX: index(right, columns),
    maxY: index(bottom, rows),
  };
}
