import type { TileCoord } from '#libs/geo/tile';
import type { Surroundings, TileMask } from '#libs/tiles/history';
import { boxOfTile, fillsBox, tileRangeOf, tilesToSurvey, type Extract } from '#libs/tiles/world';
import { versionOf } from '../version.js';

/** The survey finds where there is data in squares this many zooms deeper than its own tiles. */
const FINER_ZOOMS = 4;

/** The squares that lie wholly within an extract's own data. */
function maskOf({ box, footprint, seaMask }: Extract, tiles: TileCoord[]): TileMask {
  const z = tiles[0]!.z + FINER_ZOOMS;
  const range = tileRangeOf(box, z);
  const columns = range.maxX - range.minX + 1;
  const bits = Buffer.alloc(Math.ceil((columns * (range.maxY - range.minY + 1)) / 8));
  const visit = (coord: TileCoord, isCovered: boolean): void => {
    const side = 2 ** (z - coord.z);
    const [x, y] = [coord.x * side, coord.y * side];
    if (x > range.maxX || y > range.maxY || x + side <= range.minX || y + side <= range.minY) return;
    isCovered ||= fillsBox(seaMask, boxOfTile(coord)) && fillsBox(footprint, boxOfTile(coord));
    const at = (y - range.minY) * columns + x - range.minX;
    if (side === 1 && isCovered) bits[at >> 3]! |= 1 << (at & 7);
    for (let child = 0; side > 1 && child < 4; child++)
      visit({ z: coord.z + 1, x: coord.x * 2 + (child & 1), y: coord.y * 2 + (child >> 1) }, isCovered);
  };
  for (const coord of tiles) visit(coord, false);
  return { z, ...range, bits: bits.toString('base64') };
}

/**
 * The world gives way to what was surveyed of an extract, so an update that changes the survey may change tiles far
 * from it. From `ownFromZoom` on, the tiles within a lone extract's data are its own, whatever the survey says.
 */
export function surroundingsOf(
  extracts: Extract[],
  { minzoom, maxzoom }: { minzoom: number; maxzoom: number },
  ownFromZoom: number | undefined,
): Surroundings {
  const [extract] = extracts;
  const tiles = ownFromZoom !== undefined && extracts.length === 1 ? tilesToSurvey(extract!.box, minzoom, maxzoom) : [];
  return {
    version: versionOf(JSON.stringify(extracts.map((one) => ({ ...one, labels: undefined })))),
    inside: tiles.length > 0 ? maskOf(extract!, tiles) : undefined,
    minzoom: Math.max(minzoom, ownFromZoom ?? 0),
    maxzoom,
  };
}
