import { z } from 'zod';
import { url } from '../values.js';
import { everySource } from './every-source.js';

export const upstream = z
  .strictObject({
    type: z.literal('upstream'),
    ...everySource,
    path: url('http', 'https').describe('A TileJSON URL, or a template with `{z}`, `{x}` and `{y}`.'),
  })
  .describe('Tiles from another server.');
