import { z } from 'zod';
import { count, id, localPath, text } from './values.js';

const grid = z.strictObject({
  path: localPath().optional().describe('An OGC tile matrix set in JSON, in place of the other keys.'),
  crs: text().optional().describe('Such as `EPSG:2193`, or `simple` for a plane that is nowhere.'),
  origin: z
    .tuple([z.number(), z.number()], 'must be [x, y]')
    .optional()
    .describe("The top left corner as `[x, y]`, east before north, in the system's units."),
  extent_at_zoom0: z.number().positive().optional().describe('The side of a tile of zoom 0, in the same units.'),
  matrix_at_zoom0: z
    .tuple([count(), count()], 'must be [columns, rows]')
    .optional()
    .describe('The `[columns, rows]` of zoom 0. `[1, 1]` by default.'),
  first_matrix: z.int().min(0).optional().describe('The number that WMTS and OGC API give to zoom 0.'),
  tile_size: count().optional().describe('The side of a tile in its OGC document, in pixels. 256 by default.'),
});

export const tileGrids = z.record(id(), grid);

/** Once loaded, it is a built-in name or holds the whole grid, so that an entry can be used alone. */
export const tileGrid = () => z.union([text(), grid.extend({ id: id().optional() })]).optional();
