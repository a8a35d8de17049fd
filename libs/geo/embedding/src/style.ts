import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { TilewrightError } from '#libs/core/errors';
import { builtInGrid, checkedGrid, type TileGrid } from '#libs/geo/tile-grid';

/** In a style's metadata: the grid of its sources, unless that is Web Mercator. */
export const TILE_GRID_KEY = 'tilewright:tileGrid';

/** Of a style that the server has resolved. */
export function gridOfStyle({ metadata }: Pick<StyleSpecification, 'metadata'>): TileGrid | undefined {
  return (metadata as Record<string, TileGrid | undefined> | undefined)?.[TILE_GRID_KEY];
}

/** Of a style as its author wrote it: a built-in grid's name, or a grid as TileJSON has it. */
export function declaredGrid({ metadata }: StyleSpecification): TileGrid | undefined {
  const given = (metadata as Record<string, unknown> | undefined)?.[TILE_GRID_KEY];
  if (typeof given !== 'string') return given == null ? undefined : checkedGrid(given);
  const grid = builtInGrid(given);
  if (grid) return grid;
  const message = `A style names the tile grid "${given}", which is not built in. Give its numbers, as a TileJSON's "tileGrid" has them.`;
  throw new TilewrightError('invalid', 'tile_grid_unknown', message);
}
