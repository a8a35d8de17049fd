import { modulo } from '../geometry/matrix.js';
import type { Bitmap } from '../pixels/bitmap.js';
import { fade, levelOf, over } from '../pixels/color.js';
import type { Footprint } from '../pixels/footprint.js';
import type { SpanSink } from '../pixels/polygon.js';
import { shadeSpan, type Shader } from '../pixels/shade.js';
import type { SpriteImage } from '../resources/sprites.js';
import { EXTENT } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';

/** Sampling does not tell apart places that are this near each other. */
const SAME_PLACE_PX = 1 / 4096;

/** In the image's pixels. It starts at the corner of the world, so it runs on across tiles. */
function placementOf({ bitmap, pixelRatio }: SpriteImage, { coord, wrap, unitsPerLayoutPx }: ViewTile<unknown>) {
  const pxPerUnit = pixelRatio / unitsPerLayoutPx;
  const left = modulo((coord.x + wrap * 2 ** coord.z) * EXTENT * pxPerUnit, bitmap.width);
  const top = modulo(coord.y * EXTENT * pxPerUnit, bitmap.height);
  return { pxPerUnit, left, top };
}

/** Repeats an image over a tile's units. */
export function patternShader(image: SpriteImage, tile: ViewTile<unknown>, opacity: number): Shader {
  const { bitmap } = image;
  const { pxPerUnit, left, top } = placementOf(image, tile);
  const level = levelOf(opacity);
  return (u, v) => {
    const x = modulo(left + u * pxPerUnit, bitmap.width);
    const y = modulo(top + v * pxPerUnit, bitmap.height);
    return fade(bitmap.sample(x, y, 'repeat'), level);
  };
}

/**
 * Lays the pattern over spans of `target`. In a raster tile, it mostly has one pixel for each of the picture's. Every
 * repeat is then the same, and is sampled only once.
 */
export function patternSpans(
  target: Bitmap,
  plane: Footprint,
  image: SpriteImage,
  tile: ViewTile<unknown>,
  opacity: number,
): SpanSink {
  const shader = patternShader(image, tile, opacity);
  const { pxPerUnit } = placementOf(image, tile);
  const keepsPlace = (x: number, y: number) => {
    const moved = (at: 'uAt' | 'vAt') => (plane[at](x, y) / plane.wAt(x, y) - plane[at](0, 0) / plane.w0) * pxPerUnit;
    return Math.abs(moved('uAt') - x) + Math.abs(moved('vAt') - y) < SAME_PLACE_PX;
  };
  const { width, height } = image.bitmap;
  const repeats = keepsPlace(target.width, 0) && keepsPlace(0, target.height) && 4 * width <= target.width;
  if (!repeats) return (y, from, to) => shadeSpan(target, plane, y, from, to, shader);

  const rows = new Array<Int32Array | undefined>(height);
  const rowAt = (y: number) =>
    new Int32Array(width).map((_, x) => shader(plane.uAt(x, y) / plane.w0, plane.vAt(x, y) / plane.w0));
  return (y, from, to) => repeatRow(target, y, from, to, (rows[y % height] ??= rowAt(y)));
}

/** `row` starts at the picture's left edge. A hot loop. */
function repeatRow({ pixels, width }: Bitmap, y: number, from: number, to: number, row: Int32Array): void {
  for (let at = y * width + from, end = y * width + to, column = from % row.length; at < end; at++) {
    const color = row[column]!;
    if (color !== 0) pixels[at] = over(color, pixels[at]!);
    if (++column === row.length) column = 0;
  }
}
