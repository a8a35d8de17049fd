import { z } from 'zod';
import { location, promote } from '../build/request.js';
import { drawingFields, selectionFields } from '../tile-selection.js';
import { tileGridName } from '../tile-grid.js';

const id = z.string().min(1).max(200).normalize();

const hasOne = (...values: unknown[]) => values.filter((value) => value !== undefined).length === 1;

export const copyRequest = z
  .strictObject({
    source: id.optional(),
    style: id.optional(),
    input: location.optional(),
    tile_grid: tileGridName.optional(),
    tileset: id.optional(),
    output: location.optional(),
    promote: promote.default('auto'),
    overwrite: z.boolean().default(false),
    ...selectionFields,
    ...drawingFields,
  })
  .refine(({ source, style, input }) => hasOne(source, style, input), 'it needs one of source, style and input')
  .refine(({ tile_grid, input }) => !tile_grid || input, 'tile_grid is for an input: a source or a style has its own')
  .refine(({ tileset, output }) => hasOne(tileset, output), 'it needs either tileset or output')
  .refine(
    ({ style, format, tile_size, scale, lang }) => style ?? (format ?? tile_size ?? scale ?? lang) === undefined,
    'format, tile_size, scale and lang are for a style',
  );

export type CopySpec = z.output<typeof copyRequest>;
