import { z } from 'zod';
import { localPath, text, zoom } from '../values.js';
import { everySource } from './every-source.js';

export const duckdb = z
  .strictObject({
    type: z.literal('duckdb'),
    ...everySource,
    path: localPath().optional().describe('The database file. With none, or `""`, the database is in memory.'),
    query: text().describe(
      'SQL, in which `{z}`, `{x}`, `{y}`, `{bbox}` and `{bbox_xmin}` to `{bbox_ymax}` are filled in.',
    ),
    layer_name: text().optional().describe('Name of the layer. By default, the id.'),
    geometry_column: text().optional().describe('By default, it is detected.'),
    minzoom: zoom().default(0).describe('Lowest zoom.'),
    maxzoom: zoom().default(14).describe('Highest zoom.'),
  })
  .describe('Vector tiles made on request by a DuckDB query.');
