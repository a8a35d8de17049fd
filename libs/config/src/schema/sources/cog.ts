import { z } from 'zod';
import { pathOrUrl, zoom } from '../values.js';
import { everySource } from './every-source.js';

export const cog = z
  .strictObject({
    type: z.literal('cog'),
    ...everySource,
    path: pathOrUrl().describe('The file, or its URL.'),
    minzoom: zoom().optional().describe('Lowest zoom. By default, it follows from the image.'),
    maxzoom: zoom().optional().describe('Highest zoom. By default, it follows from the image.'),
  })
  .describe('Raster tiles made on request from a GeoTIFF, cloud-optimized or plain.');
