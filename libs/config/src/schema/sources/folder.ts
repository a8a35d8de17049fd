import { z } from 'zod';
import { pathOrUrl } from '../values.js';
import { everySource } from './every-source.js';

export const folder = z
  .strictObject({
    type: z.literal('folder'),
    ...everySource,
    path: pathOrUrl().describe('The folder, or an `s3://` prefix.'),
  })
  .describe('Tiles stored one to a file, as `{z}/{x}/{y}.ext`.');
