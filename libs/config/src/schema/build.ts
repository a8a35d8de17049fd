import { z } from 'zod';
import { id, localPath } from './values.js';

const extract = z.strictObject({
  id: id().describe('Id of the tileset that it becomes.'),
  path: localPath().describe('An `.osm.pbf` or `.osm` file.'),
});

export const build = z.strictObject({
  extracts: z.array(extract).default([]).describe('OpenStreetMap extracts to build at start-up, keep and serve.'),
});
