import { z } from 'zod';
import { messageOf } from '#libs/core/errors';
import type { TileGrid } from '#libs/geo/tile';
import { gridNamed, isGridFile, type GridSettings } from '#libs/geo/tile-grid/settings';
import type { Config } from '#libs/platform/config';
import { invalidRequest } from './kind.js';

/** A request names no file of the server. */
export const tileGridName = z
  .string()
  .max(200)
  .refine((name) => !isGridFile(name), 'it must be the name of a built-in grid, or of one of tile_grids in the config');

export function gridOfJob(spec: { tile_grid?: string | GridSettings }, config: Config): TileGrid | undefined {
  try {
    return spec.tile_grid === undefined ? undefined : gridNamed(spec.tile_grid, config.tile_grids);
  } catch (error) {
    throw invalidRequest(messageOf(error));
  }
}
