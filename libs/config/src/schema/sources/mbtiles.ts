import { z } from 'zod';
import { localPath } from '../values.js';
import { everySource } from './every-source.js';

export const mbtiles = z
  .strictObject({
    type: z.literal('mbtiles'),
    ...everySource,
    path: localPath().describe('The file.'),
  })
  .describe('An MBTiles archive.');
