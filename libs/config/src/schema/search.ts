import { z } from 'zod';
import { id, localPath } from './values.js';

const index = z.strictObject({
  id: id().describe('Its name in `?index=`.'),
  path: localPath().describe('The index file.'),
});

export const search = z.strictObject({
  indexes: z.array(index).default([]).describe('Search indexes, besides those that come with built tilesets.'),
});
