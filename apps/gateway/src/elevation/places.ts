// How a path names a place, as tileserver-gl has it.
import { TilewrightError } from '#libs/core/errors';
import { formatCoord, isValidCoord, tileBounds } from '#libs/geo/tile';
import { projectionOf } from '#libs/geo/tile-grid';
import type { ElevationPoint } from '#libs/geo/tile/elevation';
import type { Call } from '../http/index.js';
import type { KnownSource } from '../tiles/index.js';

const WHOLE_NUMBER = /^-?\d+$/;
const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

function checked({ lon, lat, z }: Required<ElevationPoint>, which: string): ElevationPoint {
  if (Number.isFinite(lon) && Math.abs(lat) <= 90 && Number.isFinite(z)) return { lon, lat, z };
  const message = `${which} is not a place. Give numbers: lon, lat from -90 to 90, and z.`;
  throw new TilewrightError('invalid', 'point_invalid', message);
}

/** Whole numbers name a tile, whose middle is meant. With a decimal point in either, they are longitude and latitude. */
export function placeInPath(call: Call, { id, metadata }: KnownSource): ElevationPoint {
  const texts = ['z', 'x', 'y'].map((name) => call.param(name));
  const [z, x, y] = texts.map((text) => (DECIMAL.test(text) ? Number(text) : NaN)) as [number, number, number];
  if (!texts.every((text) => WHOLE_NUMBER.test(text))) return checked({ lon: x, lat: y, z }, texts.join('/'));

  const coord = { z, x, y };
  if (!isValidCoord(coord, metadata.tileGrid) || z < metadata.minzoom || z > metadata.maxzoom) {
    const message = `"${id}" has no tile ${formatCoord(coord)}. For a longitude and latitude, write a decimal point, as in 9.0.`;
    throw new TilewrightError('not-found', 'tile_not_found', message);
  }
  if (metadata.tileGrid) {
    const [lon, lat] = projectionOf(metadata.tileGrid).toLonLat((x + 0.5) / 2 ** z, (y + 0.5) / 2 ** z);
    return checked({ lon, lat, z }, `The middle of tile ${formatCoord(coord)}`);
  }
  const [west, south, east, north] = tileBounds(coord);
  return { lon: (west + east) / 2, lat: (south + north) / 2, z };
}
