import { z } from 'zod';
import { pathOrUrl, text, zoom } from '../values.js';
import { everySource } from './every-source.js';

export const geoparquet = z
  .strictObject({
    type: z.literal('geoparquet'),
    ...everySource,
    path: pathOrUrl().describe('The file.'),
    layer_name: text().optional().describe('Name of the layer. By default, the id.'),
    geometry_column: text().optional().describe('By default, it is detected.'),
    minzoom: zoom().default(0).describe('Lowest zoom.'),
    maxzoom: zoom().default(14).describe('Highest zoom.'),
  })
  .describe('Vector tiles made on request from GeoParquet.');
