import { TilewrightError, type ErrorKind } from '#libs/core/errors';
import { coordRule, formatCoord, isValidCoord, MAX_ZOOM, type TileCoord, type TileGrid } from '#libs/geo/tile';
import type { Call } from '../http/index.js';

const DIGITS = /^\d+$/;
const wholeNumber = (text: string) => (DIGITS.test(text) ? Number(text) : NaN);

function notATile(address: string, kind: ErrorKind, grid?: TileGrid): TilewrightError {
  const message = `${address} is not a tile${grid ? ` of ${grid.id}` : ''}. Give whole numbers: z from 0 to ${MAX_ZOOM}, and ${coordRule(grid)}.`;
  return new TilewrightError(kind, 'tile_coordinates_invalid', message);
}

/** Reads the `{z}`, `{x}` and `{y}` of a route's path, for a caller that learns the grid later and then uses `requireTile`. */
export function addressOf(
  { params: { z = '', x = '', y = '' } }: Pick<Call, 'params'>,
  kind: ErrorKind = 'invalid',
): TileCoord {
  const coord = { z: wholeNumber(z), x: wholeNumber(x), y: wholeNumber(y) };
  if (coord.z <= MAX_ZOOM && Number.isSafeInteger(coord.x + coord.y)) return coord;
  throw notATile(`${z}/${x}/${y}`, kind);
}

export function requireTile(coord: TileCoord, grid: TileGrid | undefined, kind: ErrorKind = 'invalid'): TileCoord {
  if (isValidCoord(coord, grid)) return coord;
  throw notATile(formatCoord(coord), kind, grid);
}

/** Reads the `{z}`, `{x}` and `{y}` of a route's path. */
export function coordOf(call: Pick<Call, 'params'>, kind: ErrorKind = 'invalid', grid?: TileGrid): TileCoord {
  return requireTile(addressOf(call, kind), grid, kind);
}
