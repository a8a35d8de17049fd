import { z } from 'zod';
import { bounds, count, id, localPath, oneOrMany, text, timeoutSecs, zoom } from './values.js';
import { messageOf } from '#libs/core/errors';
import { parseCql2 } from '../cql2.js';
import { urlOfKeywords } from '../libpq-keywords.js';
import { tileGrid } from './tile-grids.js';

const databaseUrl = () =>
  z.preprocess(
    (value) => (typeof value === 'string' ? (urlOfKeywords(value) ?? value) : value),
    text().regex(/^postgres(ql)?:\/\//i, 'must be a URL such as "postgres://user@host/database", or "host=… dbname=…"'),
  );

const filter = () =>
  text().superRefine((given, context) => {
    try {
      parseCql2(given);
    } catch (error) {
      context.addIssue({ code: 'custom', message: `is not CQL2: ${messageOf(error)}` });
    }
  });

const published = {
  id: id().describe('Its name in URLs.'),
  schema: text().default('public').describe('The database schema that holds it.'),
  name: text().optional().describe('Name to show.'),
  attribution: text().optional().describe('Credit to show on the map.'),
  description: text().optional().describe('Description in its TileJSON.'),
  minzoom: zoom().default(0).describe('Lowest zoom.'),
  maxzoom: zoom().default(22).describe('Highest zoom.'),
  bounds: bounds().optional().describe('`[west, south, east, north]` in degrees.'),
  tile_grid: tileGrid().describe('The grid of its tiles, in place of `[postgres] tile_grid`.'),
};

const tiling = {
  extent: count().default(4096).describe('Size of a tile in its own units.'),
  buffer: z.int().min(0).default(64).describe('Margin around a tile, in the same units.'),
  clip_geom: z.boolean().default(true).describe('Cut geometries off at the margin.'),
};

const table = z.strictObject({
  ...published,
  table: text().describe('The table or view.'),
  layer_id: text().optional().describe('Name of the layer in its tiles. By default, its id.'),
  geometry_column: text().optional().describe('By default, the first.'),
  srid: z.int().min(0).optional().describe('For a column that declares none.'),
  id_column: text().optional().describe('Column of feature ids.'),
  properties: z.array(text()).optional().describe('Columns to include. By default, all but geometries.'),
  filter: filter()
    .optional()
    .describe("Only the rows that pass this CQL2 text, such as `depth > 10 AND kind = 'well'`."),
  details: z.array(text()).default([]).describe('More columns, which only a request for one feature gives.'),
  ...tiling,
  max_features: count().optional().describe('Most features in a tile, in place of `[postgres] max_features`.'),
});

const tileFunction = z.strictObject({
  ...published,
  function: text().describe('A function of `z`, `x` and `y` that returns a vector tile.'),
  encoding: z.literal('base64').optional().describe('For a function that returns its tile as base64 text.'),
});

const schemas = () => oneOrMany(text()).optional().describe('Only those in these schemas.');

const autoTables = z.strictObject({
  enabled: z.boolean().optional().describe('By default, true unless the config lists a table or a function.'),
  schemas: schemas(),
  id_format: text().default('{table}').describe('Their ids, made of `{schema}`, `{table}` and `{column}`.'),
  id_columns: oneOrMany(text()).default([]).describe('The first of these that a table has is its `id_column`.'),
  ...tiling,
});

const autoFunctions = z.strictObject({
  enabled: autoTables.shape.enabled,
  schemas: schemas(),
  id_format: text().default('{function}').describe('Their ids, made of `{schema}` and `{function}`.'),
});

const cache = z.strictObject({
  size_mb: z.number().positive().default(256).describe('Most memory that database tiles hold.'),
  ttl_seconds: z.int().min(0).default(3600).describe('How long a database tile is kept. 0 keeps none.'),
});

export const postgres = z.strictObject({
  connection_string: databaseUrl().describe(
    'A `postgres://` URL, or `host=… dbname=…`. `DATABASE_URL` stands in when it is left out.',
  ),
  pool_size: count().default(20).describe('Most connections for queries.'),
  query_timeout_secs: timeoutSecs().default(20).describe('How long a query may take before it is cancelled.'),
  ssl_cert: localPath().optional().describe('Client certificate.'),
  ssl_key: localPath().optional().describe("The client certificate's key."),
  ssl_root_cert: localPath().optional().describe("Certificate of the authority that signed the server's."),
  danger_accept_invalid_certs: z.boolean().default(false).describe('Trust any certificate, whatever `sslmode` says.'),
  default_srid: z.int().min(0).optional().describe('For geometries that have no SRID.'),
  max_features: count().optional().describe("Most features in a table's tile. By default, no limit."),
  tile_grid: tileGrid().describe('The grid of all its tables and functions. By default, Web Mercator.'),
  watch: z.boolean().default(false).describe('Notice new and changed tables and functions without a reload.'),
  plain_ids: z
    .boolean()
    .default(false)
    .describe('In ids that are made up, put `-` for all but ASCII letters, digits and `._-`.'),
  auto_bounds: z
    .enum(['quick', 'calc', 'skip'])
    .default('quick')
    .describe("Measure a table's bounds within `bounds_timeout_secs`, however long it takes, or not at all."),
  bounds_timeout_secs: timeoutSecs().default(5).describe('The limit of `quick`.'),
  listen: z.boolean().default(true).describe('Keep one more connection, to hear of edits and expire their tiles.'),
  listen_connection_string: databaseUrl()
    .optional()
    .describe('A direct URL for that connection, where `connection_string` names a pooler or a standby.'),
  cache: cache.optional().describe('A cache for database tiles alone. Without it, they share `[cache]`.'),
  auto_tables: autoTables.prefault({}).describe('Tables and views that are served without being listed.'),
  auto_functions: autoFunctions.prefault({}).describe('Functions that are served without being listed.'),
  tables: z.array(table).default([]).describe('Tables and views to serve.'),
  functions: z.array(tileFunction).default([]).describe('Functions to serve.'),
});
