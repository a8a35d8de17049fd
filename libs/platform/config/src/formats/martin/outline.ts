// The keys of Martin's YAML, from its first releases to today's. Values that are only copied are checked by our schema.
import { z } from 'zod';

const copied = z.unknown().optional();
const keys = (...names: string[]) => Object.fromEntries(names.map((name) => [name, copied]));
const names = z.union([z.string(), z.array(z.string())]).optional();

export const SOURCE_KEYS = ['schema', 'minzoom', 'maxzoom', 'bounds'];
export const TILING_KEYS = ['extent', 'buffer', 'clip_geom'];
export const TABLE_KEYS = ['table', 'layer_id', 'srid', 'geometry_column', 'id_column', 'filter', ...TILING_KEYS];

const cacheRule = z.union([z.literal('disable'), z.strictObject(keys('minzoom', 'maxzoom'))]).optional();
/** What a source takes, and a section for all its sources. */
const serving = {
  ...keys('cache_control', 'tile_grid', 'convert_to_mlt', 'convert_to_mvt', 'convert-to-mlt', 'convert-to-mvt'),
  cache: cacheRule,
};
const ofTerrain = keys('convert_to_contour', 'convert_to_hillshade');

const table = z.strictObject({
  ...serving,
  ...keys('layers', 'id', 'geometry_type', 'max_feature_count', ...SOURCE_KEYS, ...TABLE_KEYS),
  properties: z.record(z.string(), z.unknown()).optional(),
});
const tables = z.record(z.string(), table).optional();
const functions = z
  .record(z.string(), z.strictObject({ ...serving, ...keys('id', 'function', ...SOURCE_KEYS) }))
  .optional();

const automatic = (...more: string[]) =>
  z
    .union([z.boolean(), z.strictObject({ ...keys('source_id_format', 'id_format', ...more), from_schemas: names })])
    .optional();

const autoPublish = z.strictObject({
  from_schemas: names,
  tables: automatic('id_columns', 'id_column', ...TILING_KEYS),
  functions: automatic(),
});

/** What was at the top of the file, and later moved under `postgres`. Each goes by our name for it. */
export const CONNECTION_KEYS = {
  connection_string: 'connection_string',
  pool_size: 'pool_size',
  default_srid: 'default_srid',
  watch: 'watch',
  ca_root_file: 'ssl_root_cert',
  ssl_root_cert: 'ssl_root_cert',
  ssl_cert: 'ssl_cert',
  ssl_key: 'ssl_key',
  danger_accept_invalid_certs: 'danger_accept_invalid_certs',
  max_feature_count: 'max_features',
  auto_bounds: 'auto_bounds',
};

const database = z.strictObject({
  ...serving,
  ...keys('disable_bounds', 'reload_interval', 'retry_timeout', ...Object.keys(CONNECTION_KEYS)),
  auto_publish: z.union([z.boolean(), autoPublish]).optional(),
  tables,
  functions,
});

const fileSource = z.strictObject({ path: z.string(), ...serving, ...ofTerrain });
const fileSources = z.record(z.string(), z.union([z.string(), fileSource]));
/** Its other keys differ from section to section, and are looked at one by one. */
const fileSection = z.looseObject({ paths: names, collections: names, sources: fileSources.optional() });
const files = z.union([z.string(), z.array(z.string()), fileSection]).optional();

const urls = z.union([z.string(), z.array(z.string()).min(1)]);
const upstream = z.strictObject({
  ...serving,
  ...ofTerrain,
  ...keys('headers', 'timeout', 'format', 'minzoom', 'maxzoom', 'bounds', 'attribution'),
  url: urls,
});
const passthrough = z.strictObject({ ...serving, sources: z.record(z.string(), z.union([urls, upstream])).optional() });

export const DUCKDB_TUNING = ['pool_size', 'threads', 'memory_limit_mb', 'auto_bounds'];
const duckdbTable = {
  ...serving,
  ...keys('geometry_column', 'id_column', 'srid', 'minzoom', 'maxzoom', 'bounds', 'filter', ...TILING_KEYS),
  layer_id: z.string().optional(),
  properties: z.record(z.string(), z.unknown()).optional(),
};
const duckdbSource = z.strictObject({
  ...duckdbTable,
  ...keys('auto_publish', 'macros', ...DUCKDB_TUNING),
  geoparquet: z.string().optional(),
  database: z.string().optional(),
  tables: z
    .record(z.string(), z.strictObject({ ...duckdbTable, schema: z.string().optional(), table: z.string() }))
    .optional(),
});
const duckdb = z.strictObject({ ...serving, ...keys(...DUCKDB_TUNING), sources: z.array(duckdbSource).optional() });

const CACHE_KEYS = ['size_mb', 'size', 'tile_size_mb', 'tile_size', 'minzoom', 'maxzoom'];
export const LIFETIME_KEYS = ['tile_expiry', 'expiry', 'tile_idle_timeout', 'idle_timeout'];

/** Why each has no effect here. */
export const IGNORED_KEYS = {
  log_format: 'The log is JSON.',
  log_level: 'Set RUST_LOG or TILEWRIGHT_LOG.',
  observability: 'Add labels in the scrape config of Prometheus.',
};

export const outline = z.strictObject({
  ...keys(
    'keep_alive',
    'worker_processes',
    'base_path',
    'web_ui',
    'cache_size_mb',
    'route_prefix',
    'shutdown_timeout',
    'preferred_encoding',
  ),
  ...keys('on_invalid', 'tilejson_url_version_param', 'aliases'),
  tile_grids: z.record(z.string(), z.record(z.string(), z.unknown())).optional(),
  ...serving,
  endpoints: z.strictObject(keys('purge_cache')).optional(),
  ...keys(...Object.keys(CONNECTION_KEYS), ...Object.keys(IGNORED_KEYS)),
  listen_addresses: z.string().optional(),
  cache: z.union([z.literal('disable'), z.strictObject(keys(...CACHE_KEYS, ...LIFETIME_KEYS))]).optional(),
  cors: z.union([z.boolean(), z.strictObject(keys('origin', 'max_age'))]).optional(),
  table_sources: tables,
  function_sources: functions,
  postgres: z.union([database, z.array(database)]).optional(),
  passthrough: passthrough.optional(),
  duckdb: duckdb.optional(),
  pmtiles: files,
  mbtiles: files,
  cog: files,
  geojson: files,
  sprites: files,
  fonts: files,
  styles: files,
});

export type MartinConfig = z.input<typeof outline> & Record<string, unknown>;
export type MartinFiles = z.input<typeof files>;
export type AutoPublish = z.input<typeof autoPublish>;
export type MartinDatabase = z.input<typeof database>;
export type DuckdbTable = z.input<z.ZodObject<typeof duckdbTable>>;
export const SERVING_KEYS = Object.keys(serving);
