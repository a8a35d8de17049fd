import { shiftOf, valuesOf, type Frame } from '../frame.js';
import { compose, placing } from '../geometry/matrix.js';
import { distance, offsetPath, scaleAndThin, type Path } from '../geometry/path.js';
import type { Bitmap } from '../pixels/bitmap.js';
import { pack } from '../pixels/color.js';
import { Stroker, type Pen } from '../pixels/stroke.js';
import { EXTENT, POINT, POLYGON, type Feature, type FeatureTile } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';
import type { Layer } from '../style/layer.js';
import type { Values } from '../style/values.js';
import { LineShaders } from './line-shaders.js';

/** Points nearer each other than this many device pixels are drawn as one. */
const THINNING_PX = 0.4;

/** A feature farther than this from the picture, in CSS pixels, is skipped without asking how wide it is. */
const WIDEST_REACH_PX = 512;

/** MapLibre's: in CSS pixels at the tile's zoom, and in tile units. */
const CORNER_REACH_PX = 15;
const LONGEST_RUN = 2 * EXTENT;

export function drawLine(bitmap: Bitmap, frame: Frame, layer: Layer, tile: ViewTile<FeatureTile>): void {
  const features = layer.select(tile);
  if (features.length === 0) return;
  const { view } = frame;
  const values = valuesOf(frame, layer, tile);
  const shift = shiftOf(view, values, 'line');
  const shiftPx = distance(...shift) * view.ratio;
  const devicePxPerUnit = tile.pxPerUnit * view.ratio;
  const stroker = new Stroker(
    { bitmap, clip: tile.clip },
    compose(tile.movedMatrix(shift), placing(0, 0, 1 / devicePxPerUnit)),
  );
  const shaders = new LineShaders(frame, values);
  const visible = tile.unitsOf(view.visibleGround);
  const strokeOf = layer.byTags((feature) => {
    const pen = penOf(values, feature, view.ratio);
    if (!pen) return undefined;
    pen.cornerReach = CORNER_REACH_PX * tile.unitsPerLayoutPx * devicePxPerUnit;
    pen.longestRun = layer.has('line-gradient') ? Infinity : LONGEST_RUN * devicePxPerUnit;
    const offset = values.number('line-offset', feature) * view.ratio;
    const reachPx = (pen.outer + Math.abs(offset)) * Math.max(2, pen.miterLimit) + shiftPx;
    return { pen, offset, reachUnits: reachPx / devicePxPerUnit };
  });

  for (const feature of values.sorted(features, 'line-sort-key')) {
    if (feature.type === POINT || !feature.isNear(visible, WIDEST_REACH_PX / tile.pxPerUnit)) continue;
    const stroke = strokeOf(feature);
    if (!stroke || !feature.isNear(visible, stroke.reachUnits)) continue;

    const { pen, offset } = stroke;
    const closed = feature.type === POLYGON;
    for (const stored of feature.readPaths()) {
      let path = thinned(stored, devicePxPerUnit);
      if (closed && path.length === 2 && stored.length >= 8) path = speckAt(path[0]!, path[1]!);
      if (path.length < (closed ? 6 : 4)) continue;
      if (offset !== 0) path = scaleAndThin(offsetPath(path, offset, closed), 1, 0);
      pen.shader = shaders.shaderFor(feature, pen, path);
      stroker.stroke(path, closed, pen);
    }
  }
}

/** A ring that thinning would flatten keeps all its points, so that the line round it is a dot. */
function thinned(stored: Path, scale: number): number[] {
  const path = scaleAndThin(stored, scale, THINNING_PX);
  const isRing = stored[0] === stored[stored.length - 2] && stored[1] === stored[stored.length - 1];
  return isRing && path.length < Math.min(stored.length, 10) ? scaleAndThin(stored, scale, 0) : path;
}

/** Stands for a ring whose points a tile's grid has rounded into one. */
function speckAt(x: number, y: number): number[] {
  const side = 1 / 64;
  return [x, y, x + side, y, x + side, y + side, x, y + side, x, y];
}

/** Undefined for a line that would not show. */
function penOf(values: Values, feature: Feature, ratio: number): Pen | undefined {
  const width = values.number('line-width', feature) * ratio;
  const opacity = values.share('line-opacity', feature);
  if (width <= 0 || opacity === 0) return undefined;
  const halfGap = Math.max(0, values.number('line-gap-width', feature) * ratio) / 2;
  // Each edge fades over one device pixel, half of which lies outside the line's width.
  return {
    outer: (halfGap > 0 ? halfGap + width : width / 2) + 0.5,
    inner: halfGap > 0 ? halfGap + 0.5 : 0,
    softness: Math.max(0, values.number('line-blur', feature)) * ratio + 1,
    cap: values.get('line-cap', feature),
    join: values.get('line-join', feature),
    miterLimit: values.number('line-miter-limit', feature),
    roundLimit: values.number('line-round-limit', feature),
    color: pack(values.color('line-color', feature), opacity),
    shader: undefined,
    cornerReach: Infinity,
    longestRun: Infinity,
  };
}
