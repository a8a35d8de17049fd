import { z } from 'zod';
import { bounds, count, id, localPath, text, zoom } from './values.js';

const published = {
  id: id().describe('Its name in URLs.'),
  schema: text().default('public').describe('The database schema that holds it.'),
  name: text().optional().describe('Name to show.'),
  attribution: text().optional().describe('Credit to show on the map.'),
  description: text().optional().describe('Description in its TileJSON.'),
  minzoom: zoom().default(0).describe('Lowest zoom.'),
  maxzoom: zoom().default(22).describe('Highest zoom.'),
  bounds: bounds().optional().describe('`[west, south, east, north]` in degrees.'),
};

const table = z.strictObject({
  ...published,
  table: text().describe('The table or view.'),
  geometry_column: text().optional().describe('By default, it is detected.'),
  id_column: text().optional().describe('Column of feature ids.'),
  properties: z.array(text()).optional().describe('Columns to include. By default, all but geometries.'),
  extent: count().default(4096).describe('Size of a tile in its own units.'),
  buffer: z.int().min(0).default(64).describe('Margin around a tile, in the same units.'),
  max_features: count().optional().describe('Most features in a tile. By default, no limit.'),
});

const tileFunction = z.strictObject({
  ...published,
  function: text().describe('A function of `z`, `x` and `y` that returns a vector tile.'),
});

const cache = z.strictObject({
  size_mb: z.number().positive().default(256).describe('Most memory that database tiles hold.'),
  ttl_seconds: count().default(3600).describe('How long a database tile is kept.'),
});

export const postgres = z.strictObject({
  connection_string: text().describe('A `postgres://` URL. `DATABASE_URL` stands in when it is left out.'),
  pool_size: count().default(20).describe('Most connections.'),
  ssl_cert: localPath().optional().describe('Client certificate.'),
  ssl_key: localPath().optional().describe("The client certificate's key."),
  ssl_root_cert: localPath().optional().describe("Certificate of the authority that signed the server's."),
  cache: cache.optional().describe('Caching of database tiles.'),
  tables: z.array(table).default([]).describe('Tables and views to serve.'),
  functions: z.array(tileFunction).default([]).describe('Functions to serve.'),
});
