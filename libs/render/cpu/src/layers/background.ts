import { WORLD_PX_AT_ZOOM_0 } from '#libs/geo/camera';
import { MAX_ZOOM } from '#libs/geo/tile';
import { valuesOf, type Frame } from '../frame.js';
import { boxAround } from '../geometry/box.js';
import type { Bitmap } from '../pixels/bitmap.js';
import { pack } from '../pixels/color.js';
import { shadeBox } from '../pixels/shade.js';
import { coverTiles } from '../sources/cover.js';
import { EXTENT } from '../sources/feature.js';
import { ViewTile } from '../sources/view-tile.js';
import type { Layer } from '../style/layer.js';
import { patternShader } from './pattern.js';

const EVERY_TILE = { minZoom: 0, maxZoom: MAX_ZOOM, tileSizePx: WORLD_PX_AT_ZOOM_0, roundsZoom: false };

/** A colour fills the whole picture, past the poles and the horizon too. A pattern lies on the ground. */
export function drawBackground(bitmap: Bitmap, frame: Frame, layer: Layer): void {
  const { view, sprites, omissions } = frame;
  const values = valuesOf(frame, layer);
  const opacity = values.share('background-opacity');
  if (!layer.has('background-pattern')) {
    const color = pack(values.color('background-color'), opacity);
    bitmap.fill(color);
    return;
  }

  const name = values.imageName('background-pattern');
  const image = name && sprites.find(name, omissions);
  if (!image) return;
  for (const place of coverTiles(view, EVERY_TILE, view.area)) {
    const tile = new ViewTile(view, place, place.coord, undefined);
    shadeBox(
      { bitmap, clip: tile.clip },
      tile.matrix,
      boxAround(0, 0, 2 * EXTENT),
      patternShader(image, tile, opacity),
    );
  }
}
