// How an archive says which grid it is on.
import type { TileGrid } from '#libs/geo/tile/browser';
import { knownGrid } from './built-in.js';
import { checkedGrid } from './grid.js';

/**
 * The ids of PMTiles allow one tile at zoom 0. So on a grid that has more, tiles are stored so many zooms deeper, with the same column
 * and row, and this key of the metadata gives the number.
 */
export const ZOOM_OFFSET_KEY = 'tilewright:zoom_offset';

/** By `tileGrid`, or by the keys of GDAL's MVT driver. Throws `tile_grid_invalid`. */
export function gridOfMetadata(raw: Record<string, unknown>): TileGrid | undefined {
  if (raw.tileGrid) return checkedGrid(raw.tileGrid);
  if (raw.tile_dimension_zoom_0 === undefined) return undefined;
  const grid = checkedGrid({
    id: 'Custom',
    crs: raw.crs,
    origin: [raw.tile_origin_upper_left_x, raw.tile_origin_upper_left_y].map(Number),
    extentAtZoom0: Number(raw.tile_dimension_zoom_0),
    matrixAtZoom0: [raw.tile_matrix_width_zoom_0 ?? 1, raw.tile_matrix_height_zoom_0 ?? 1].map(Number),
  });
  return knownGrid(grid);
}
