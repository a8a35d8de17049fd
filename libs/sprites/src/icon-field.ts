import type { Pixels } from './sheet.js';

/** MapLibre reads an SDF icon as it reads a glyph: the outline at 3/4 of full alpha, and all 256 values over 8 px. */
const OUTLINE_ALPHA = 0.75;
const RANGE_PX = 8;
/** Room for a halo. */
const BORDER_PX = 3;

/** Lowers each cell to the least of any cell within reach plus its squared distance, along one axis. A hot loop. */
function spread(cells: Float32Array, width: number, reach: number, axis: 'x' | 'y'): Float32Array {
  const [stride, length] = axis === 'x' ? [1, width] : [width, cells.length / width];
  return cells.map((least, i) => {
    const position = Math.floor(i / stride) % length;
    const last = Math.min(reach, length - 1 - position);
    for (let step = -Math.min(reach, position); step <= last; step++) {
      least = Math.min(least, cells[i + step * stride]! + step * step);
    }
    return least;
  });
}

/** From each pixel to the nearest covered one. A pixel that is partly covered has the outline within it. */
function distances(coverage: Float32Array, width: number, reach: number): Float32Array {
  const seeds = coverage.map((share) => (share === 0 ? Infinity : Math.max(0, 0.5 - share) ** 2));
  return spread(spread(seeds, width, reach, 'x'), width, reach, 'y').map(Math.sqrt);
}

/** The icon's shape as a signed distance field in alpha, which a style can colour and give a halo. */
export function toDistanceField(icon: Pixels, scale: number): Pixels {
  const border = BORDER_PX * scale;
  const width = icon.width + 2 * border;
  const height = icon.height + 2 * border;
  const ink = new Float32Array(width * height);
  for (let y = 0; y < icon.height; y++) {
    for (let x = 0; x < icon.width; x++) {
      ink[(y + border) * width + x + border] = icon.data[(y * icon.width + x) * 4 + 3]! / 255;
    }
  }
  const range = RANGE_PX * scale;
  const blank = ink.map((share) => 1 - share);
  const toInk = distances(ink, width, range);
  const toBlank = distances(blank, width, range);
  const data = new Uint8ClampedArray(width * height * 4);
  for (let i = 0; i < ink.length; i++) data[i * 4 + 3] = 255 * (OUTLINE_ALPHA + (toBlank[i]! - toInk[i]!) / range);
  return { data: new Uint8Array(data.buffer), width, height };
}
