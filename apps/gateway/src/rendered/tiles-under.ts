// Which tiles of its sources a picture may be drawn from, in Web Mercator. Too many is harmless; too few is a stale picture.
import { Viewport, WORLD_PX_AT_ZOOM_0, type Camera } from '#libs/geo/camera';
import type { TileCoord, TileRange } from '#libs/geo/tile';

export interface MapView extends Camera {
  width: number;
  height: number;
}

/** Labels, circles and heat reach this far into a picture, and so do the labels that may push others out of it. */
const REACH_PX = 512;
/** Towards the horizon, a pitched picture is drawn from up to this many zooms further out. */
const COARSER_ZOOMS = 7;

/** Columns beyond the world's edge are those on its other side. */
function wrapped({ z, minX, minY, maxX, maxY }: TileRange): TileRange[] {
  const side = 2 ** z;
  const rows = { z, minY: Math.max(0, minY), maxY: Math.min(side - 1, maxY) };
  if (rows.minY > rows.maxY) return [];
  if (maxX - minX + 1 >= side) return [{ ...rows, minX: 0, maxX: side - 1 }];
  const [first, last] = [minX - Math.floor(minX / side) * side, maxX - Math.floor(maxX / side) * side];
  if (first <= last) return [{ ...rows, minX: first, maxX: last }];
  return [
    { ...rows, minX: first, maxX: side - 1 },
    { ...rows, minX: 0, maxX: last },
  ];
}

/** A vector tile is 512 px wide. The one under a raster tile and its eight neighbours hold all that can reach into it. */
export function tilesUnderTile({ z, x, y, sizePx }: TileCoord & { sizePx: number }): TileRange[] {
  const up = sizePx < WORLD_PX_AT_ZOOM_0 && z > 0 ? 1 : 0;
  const [column, row] = [x >>> up, y >>> up];
  return wrapped({ z: z - up, minX: column - 1, minY: row - 1, maxX: column + 1, maxY: row + 1 });
}

export function tilesUnderMap({ width, height, ...camera }: MapView): TileRange[] {
  const viewport = new Viewport(camera, width, height);
  const corners = [-REACH_PX, width + REACH_PX].flatMap((x) =>
    [-REACH_PX, height + REACH_PX].map((y) => viewport.unprojectWorld([x, y])),
  );
  const [xs, ys] = [corners.map(([x]) => x), corners.map(([, y]) => y)];
  const zoom = Math.max(0, Math.floor(camera.zoom));
  const [lowest, highest] = camera.pitch ? [Math.max(0, zoom - COARSER_ZOOMS), zoom + 1] : [zoom, zoom];
  return Array.from({ length: highest - lowest + 1 }, (_, i) => lowest + i).flatMap((z) => {
    const at = (share: number) => Math.floor(share * 2 ** z);
    const [minX, maxX] = [at(Math.min(...xs)), at(Math.max(...xs))];
    return wrapped({ z, minX, maxX, minY: at(Math.min(...ys)), maxY: at(Math.max(...ys)) });
  });
}
