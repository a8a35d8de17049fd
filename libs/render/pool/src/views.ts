import { tileCamera } from '#libs/geo/camera';
import { embeddingOf, zoomOffsetOf } from '#libs/geo/embedding';
import type { TileCoord, TileGrid } from '#libs/geo/tile';
import type { View } from './job.js';

export const TILE_SIZES_PX = [256, 512] as const;

/** The deepest zoom of rendered tiles, as a style counts it. */
export const MAX_RENDERED_ZOOM = 22;

/** The same as a grid counts it. */
export const maxRenderedZoom = (grid?: TileGrid): number => MAX_RENDERED_ZOOM - zoomOffsetOf(grid);

export function tileView(coord: TileCoord, sizePx: number, pixelRatio = 1, lang?: string, grid?: TileGrid): View {
  const camera = tileCamera(embeddingOf(grid)?.mapTile(coord) ?? coord, sizePx);
  return { mode: 'tile', camera, width: sizePx, height: sizePx, pixelRatio, lang };
}
