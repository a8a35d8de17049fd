import { shiftOf, valuesOf, type Frame } from '../frame.js';
import { distance, projectPath, type Path } from '../geometry/path.js';
import type { Bitmap } from '../pixels/bitmap.js';
import { pack, type Packed } from '../pixels/color.js';
import { Footprint } from '../pixels/footprint.js';
import { drawHairline, scanPolygon } from '../pixels/polygon.js';
import { POINT, type FeatureTile } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';
import type { Layer } from '../style/layer.js';
import { patternSpans } from './pattern.js';

export function drawFill(bitmap: Bitmap, frame: Frame, layer: Layer, tile: ViewTile<FeatureTile>): void {
  const features = layer.select(tile);
  if (features.length === 0) return;
  const values = valuesOf(frame, layer, tile);
  const shift = shiftOf(frame.view, values, 'fill');
  const matrix = tile.movedMatrix(shift);
  const visible = tile.unitsOf(frame.view.visibleGround);
  const marginUnits = (distance(...shift) + 1) / tile.pxPerUnit;
  const clip = tile.fillClip;
  const plane = new Footprint();
  plane.face(matrix);

  const hasPattern = layer.has('fill-pattern');
  const hasOutline = values.flag('fill-antialias');
  const outlineColor = layer.has('fill-outline-color') ? 'fill-outline-color' : 'fill-color';
  const outlines: { rings: Path[]; color: Packed }[] = [];
  const patternOf = layer.byTags((feature) => {
    const name = values.imageName('fill-pattern', feature);
    const image = name && frame.sprites.find(name, frame.omissions);
    return image ? patternSpans(bitmap, plane, image, tile, values.share('fill-opacity', feature)) : undefined;
  });

  for (const feature of values.sorted(features, 'fill-sort-key')) {
    if (feature.type === POINT || !feature.isNear(visible, marginUnits)) continue;
    const opacity = values.share('fill-opacity', feature);
    if (opacity === 0) continue;
    const rings = feature.readPaths().map((ring) => projectPath(matrix, ring));

    if (hasPattern) {
      const spans = patternOf(feature);
      if (!spans) continue;
      scanPolygon(rings, clip, spans);
    } else {
      const color = pack(values.color('fill-color', feature), opacity);
      if (color !== 0) scanPolygon(rings, clip, (y, from, to) => bitmap.fillSpan(y, from, to, color));
    }
    if (hasOutline && (!hasPattern || outlineColor === 'fill-outline-color')) {
      outlines.push({ rings, color: pack(values.color(outlineColor, feature), opacity) });
    }
  }

  const target = { bitmap, clip };
  for (const { rings, color } of outlines) for (const ring of rings) drawHairline(target, ring, color);
}
