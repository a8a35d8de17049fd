import type { ImageSourceSpecification } from '@maplibre/maplibre-gl-style-spec';
import { latToWorldY, lonToWorldX } from '#libs/geo/tile';
import { valuesOf, type Frame } from '../frame.js';
import { boxAround, boxOfPaths, type Box } from '../geometry/box.js';
import { clamp, compose, placing, RADIANS, squareToQuad, type Matrix3, type Point } from '../geometry/matrix.js';
import { distance } from '../geometry/path.js';
import type { Bitmap } from '../pixels/bitmap.js';
import { fade, levelOf, over, packChannels, type Packed } from '../pixels/color.js';
import { Footprint } from '../pixels/footprint.js';
import { shadeSpan, type Shader, type Target } from '../pixels/shade.js';
import { EXTENT } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';
import type { Layer } from '../style/layer.js';
import type { Values } from '../style/values.js';
import type { View } from '../view.js';

const UNIT_SQUARE = { left: 0, top: 0, right: 1, bottom: 1 };

export function drawRasterTile(bitmap: Bitmap, frame: Frame, layer: Layer, tile: ViewTile<Bitmap>): void {
  const matrix = compose(tile.movedMatrix(pixelAlignment(frame.view)), placing(0, 0, EXTENT));
  const target = { bitmap, clip: tile.clip };
  const values = valuesOf(frame, layer);
  const { width, height } = tile.data;
  const isPixelForPixel = matrix[0] === width && matrix[4] === height && matrix[1] === 0 && !frame.view.isPitched;
  if (isPixelForPixel && !colorAdjustment(values)) {
    copyImage(target, tile.data, Math.round(matrix[2]), Math.round(matrix[5]), values.share('raster-opacity'));
  } else {
    // The tile's clip alone decides where it ends.
    drawImage(target, matrix, boxAround(0, 0, 2), tile.data, values);
  }
}

/** The usual case, many times quicker than resampling. */
function copyImage({ bitmap, clip }: Target, image: Bitmap, left: number, top: number, opacity: number): void {
  const { pixels, width } = bitmap;
  const level = levelOf(opacity);
  for (let y = clip.top; y < clip.bottom; y++) {
    for (let x = clip.from[y]!; x < clip.to[y]!; x++) {
      const color = image.nearest(x - left, y - top, 'clamp');
      pixels[y * width + x] = over(level === 255 ? color : fade(color, level), pixels[y * width + x]!);
    }
  }
}

/** The move, of less than a pixel, that puts the tiles' pixels on the picture's, so that they stay sharp. */
export function pixelAlignment({ centerPx, viewport, ratio }: View): Point {
  const align = (cornerPx: number) => cornerPx - Math.round(cornerPx * ratio) / ratio;
  return [align(centerPx[0] - viewport.width / 2), align(centerPx[1] - viewport.height / 2)];
}

/** Draws an image source in each copy of the world that the picture shows. */
export function drawImageSource(
  bitmap: Bitmap,
  frame: Frame,
  layer: Layer,
  { coordinates, image }: Pick<ImageSourceSpecification, 'coordinates'> & { image: Bitmap },
): void {
  const { view } = frame;
  const { worldPx } = view.viewport;
  const corners = coordinates.map(([lon, lat]): Point => [
    lonToWorldX(lon) * worldPx - view.centerPx[0],
    latToWorldY(lat) * worldPx - view.centerPx[1],
  ]);
  const toGround = squareToQuad(corners as [Point, Point, Point, Point]);
  const extent = boxOfPaths(corners);
  const seen = view.visibleGround;
  const values = valuesOf(frame, layer);
  for (let copy = Math.ceil((seen.left - extent.right) / worldPx); copy * worldPx <= seen.right - extent.left; copy++) {
    if (copy !== 0 && !view.hasWorldCopies) continue;
    const matrix = compose(view.groundMatrix, compose(placing(copy * worldPx, 0), toGround));
    drawImage({ bitmap, clip: view.groundClip }, matrix, UNIT_SQUARE, image, values);
  }
}

/** `matrix` takes the unit square, which the image fills, to the picture. */
function drawImage({ bitmap, clip }: Target, matrix: Matrix3, box: Box, image: Bitmap, values: Values): void {
  const isNearest = values.get('raster-resampling') === 'nearest' || values.get('resampling') === 'nearest';
  const adjust = colorAdjustment(values);
  const level = levelOf(values.share('raster-opacity'));
  let source = image;
  let sampling: 'nearest' | 'sample' = 'sample';
  const shader: Shader = (u, v) => {
    const x = u * source.width;
    const y = v * source.height;
    const color = sampling === 'nearest' ? source.nearest(x, y, 'clamp') : source.sample(x, y, 'clamp');
    const adjusted = adjust ? adjust(color) : color;
    return level === 255 ? adjusted : fade(adjusted, level);
  };

  const footprint = new Footprint();
  footprint.aim(matrix, box, clip);
  for (let y = footprint.top; y < footprint.bottom; y++) {
    footprint.enter(y, clip);
    const { from, to } = footprint;
    if (from >= to) continue;
    // An image that is drawn small is sampled from a halving of it, or most of its pixels would be skipped.
    let shrinkage = imagePxPerPixel(footprint, (from + to) / 2, y, image);
    sampling = isNearest && shrinkage <= 1 + 1e-6 ? 'nearest' : 'sample';
    for (source = image; shrinkage > Math.SQRT2 + 1e-6 && source.width > 1; shrinkage /= 2) source = source.halved;
    shadeSpan(bitmap, footprint, y, from, to, shader);
  }
}

/** The geometric mean of the steps across and down, which neither blurs a pitched map much nor lets it sparkle. */
function imagePxPerPixel(plane: Footprint, x: number, y: number, { width, height }: Bitmap): number {
  const w = plane.wAt(x, y);
  const [u, v] = [plane.uAt(x, y) / w, plane.vAt(x, y) / w];
  const across = distance((plane.uX - u * plane.wX) * width, (plane.vX - v * plane.wX) * height);
  const down = distance((plane.uY - u * plane.wY) * width, (plane.vY - v * plane.wY) * height);
  return Math.sqrt(across * down) / w;
}

/** Hue, saturation, contrast and brightness, in that order. Undefined if the layer changes none. */
function colorAdjustment(values: Values): ((color: Packed) => Packed) | undefined {
  const hue = values.number('raster-hue-rotate') * RADIANS;
  const saturation = clamp(values.number('raster-saturation'), -1, 1);
  const contrast = clamp(values.number('raster-contrast'), -1, 0.999);
  const darkest = values.share('raster-brightness-min');
  const brightest = values.share('raster-brightness-max');
  if (hue === 0 && saturation === 0 && contrast === 0 && darkest === 0 && brightest === 1) return undefined;

  // Hue turns about the grey axis: each channel takes a share of itself, of the next and of the one before.
  const own = (1 + 2 * Math.cos(hue)) / 3;
  const next = (1 - Math.cos(hue) - Math.sqrt(3) * Math.sin(hue)) / 3;
  const before = 1 - own - next;
  const colorfulness = saturation > 0 ? 1 / (1.001 - saturation) : 1 + saturation;
  const steepness = contrast > 0 ? 1 / (1 - contrast) : 1 + contrast;
  const finish = (channel: number, grey: number) =>
    darkest + (brightest - darkest) * ((grey + (channel - grey) * colorfulness - 0.5) * steepness + 0.5);

  return (color) => {
    const alpha = color >>> 24;
    if (alpha === 0) return 0;
    const r = (color & 255) / alpha;
    const g = ((color >>> 8) & 255) / alpha;
    const b = ((color >>> 16) & 255) / alpha;
    const grey = (r + g + b) / 3;
    const a = alpha / 255;
    return packChannels(
      finish(r * own + g * next + b * before, grey) * a,
      finish(g * own + b * next + r * before, grey) * a,
      finish(b * own + r * next + g * before, grey) * a,
      a,
    );
  };
}
