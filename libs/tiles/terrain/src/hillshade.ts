import sharp from 'sharp';
import { metresBetween, WORLD_METRES, worldYToLat, type TerrainEncoding, type TileCoord } from '#libs/geo/tile';
import { earthProjectionOf, type TileGrid } from '#libs/geo/tile-grid';
import type { HillshadeConfig } from '#libs/platform/config';
import { heightsOf, MARGIN, type Grid } from './grid.js';

const RADIANS = Math.PI / 180;

/** Writes how steeply the ground rises to the east and to the north at a pixel of the grid, in a row of the tile. */
type Slope = (at: number, row: number, rise: Float64Array) => void;

/** The width and height on the ground of a pixel in each row of a tile. Light comes from the grid's north. */
function pixelMetresOf({ z, x, y }: TileCoord, size: number, tileGrid?: TileGrid): [number, number][] {
  const step = 1 / 2 ** z / size;
  const projection = earthProjectionOf(tileGrid);
  return Array.from({ length: size }, (_, row) => {
    const [across, down] = [(x + 0.5) / 2 ** z, (y + (row + 0.5) / size) / 2 ** z];
    if (!tileGrid) {
      const metres = (WORLD_METRES / 2 ** z / size) * Math.cos(worldYToLat(down) * RADIANS);
      return [metres, metres];
    }
    // Where the grid has no place on the earth, its units are taken for those of the heights.
    const metresAlong = (right: number, below: number) => {
      const ends = [-0.5, 0.5].map((half) => projection?.toLonLat(across + half * right, down + half * below));
      return (ends[0] && ends[1] && metresBetween(ends[0], ends[1])) || step * tileGrid.extentAtZoom0;
    };
    return [metresAlong(step, 0), metresAlong(0, step)];
  });
}

/** Horn's method, as in `gdaldem`. */
function slopeOfHeights(grid: Grid, encoding: TerrainEncoding, coord: TileCoord, tileGrid?: TileGrid): Slope {
  const { size } = grid;
  const side = size + 2 * MARGIN;
  const heights = heightsOf(grid, encoding);
  const pixelMetres = pixelMetresOf(coord, size, tileGrid);
  const weighted = (at: number, step: number) => heights[at - step]! + 2 * heights[at]! + heights[at + step]!;
  return (at, row, rise) => {
    // Beside a pixel with no height, the ground counts as flat.
    rise[0] = (weighted(at + 1, side) - weighted(at - 1, side)) / (8 * pixelMetres[row]![0]) || 0;
    rise[1] = (weighted(at - side, 1) - weighted(at + side, 1)) / (8 * pixelMetres[row]![1]) || 0;
  };
}

/** Red, green and blue are the normal's parts to the east, to the north and up. */
function slopeOfNormals({ pixels }: Grid): Slope {
  return (at, _row, rise) => {
    const up = Math.max(1, pixels[4 * at + 2]! - 128);
    rise[0] = (128 - pixels[4 * at]!) / up;
    rise[1] = (128 - pixels[4 * at + 1]!) / up;
  };
}

/** A grey image. Flat ground has the brightness of the sine of the light's altitude. */
export function drawHillshade(
  grid: Grid,
  encoding: TerrainEncoding | 'normal',
  coord: TileCoord,
  settings: HillshadeConfig,
  tileGrid?: TileGrid,
): Promise<Buffer> {
  const { size } = grid;
  const { exaggeration, contrast, ambient, bands, tile_size = size } = settings;
  const [azimuth, altitude] = [settings.azimuth * RADIANS, settings.altitude * RADIANS];
  const [toEast, toNorth, flat] = [
    Math.sin(azimuth) * Math.cos(altitude),
    Math.cos(azimuth) * Math.cos(altitude),
    Math.sin(altitude),
  ];
  const slope = encoding === 'normal' ? slopeOfNormals(grid) : slopeOfHeights(grid, encoding, coord, tileGrid);
  const shades = Buffer.alloc(size * size);
  const rise = new Float64Array(2);
  for (let y = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      slope((y + MARGIN) * (size + 2 * MARGIN) + x + MARGIN, y, rise);
      const east = rise[0]! * exaggeration;
      const north = rise[1]! * exaggeration;
      const lit = (flat - east * toEast - north * toNorth) / Math.sqrt(1 + east * east + north * north);
      const shade = Math.max(0, Math.min(1, flat + (lit - flat) * contrast));
      const banded = bands >= 2 ? Math.round(shade * (bands - 1)) / (bands - 1) : shade;
      shades[y * size + x] = Math.round(255 * (ambient + (1 - ambient) * banded));
    }
  }
  const image = sharp(shades, { raw: { width: size, height: size, channels: 1 } })
    .resize(tile_size, tile_size, { kernel: 'linear' })
    .toColourspace('b-w');
  return (settings.format === 'webp' ? image.webp({ lossless: true }) : image.png()).toBuffer();
}
