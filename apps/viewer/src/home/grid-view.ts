import { loadEmbedding } from '#libs/geo/embedding';
import { gridBox, matrixSize, type TileGrid } from '#libs/geo/tile-grid';
import type { Camera } from '../server/static-image.js';
import type { GridView } from './snippets/index.js';

/** A camera in the terms of a grid. */
export async function gridViewOf(grid: TileGrid, { center, zoom }: Camera): Promise<GridView> {
  const { projection, zoomOffset } = (await loadEmbedding(grid))!;
  const { crs } = projection;
  const point = projection.fromLonLat(...center);
  const [x, y] = Number.isNaN(point[0] + point[1]) ? matrixSize(0, grid).map((tiles) => tiles / 2) : point;
  return {
    grid,
    extent: gridBox(grid),
    units: !crs ? 'pixels' : crs.isGeographic ? 'degrees' : crs.metresPerUnit < 0.5 ? 'ft' : 'm',
    center: [grid.origin[0] + x! * grid.extentAtZoom0, grid.origin[1] - y! * grid.extentAtZoom0],
    zoom: Math.max(0, zoom - zoomOffset),
    zoomOffset,
  };
}
