import path from 'node:path';
import { isTable, valueAt, type ConfigDocument, type Table } from '../../document.js';
import { ON_INVALID, setCacheLifetime, setWebUi, splitAddress } from '../../martin-options.js';
import { findLocation } from '../../paths.js';
import { MARTIN_RESERVED_IDS } from '../../plain-ids.js';
import type { Environment } from '../../variables.js';
import type { Reading } from '../index.js';
import { Translation } from '../translation.js';
import { translateDatabases } from './database.js';
import { translateAssets, translateTileFiles } from './files.js';
import { translateDuckdb, translatePassthrough } from './other-sources.js';
import { IGNORED_KEYS, LIFETIME_KEYS, outline, type MartinConfig } from './outline.js';
import { translateServing } from './serving.js';
import { megabytesOf, NOT_A_DURATION, NOT_A_SIZE, secondsOf } from './units.js';

const DEFAULT_PORT = 3000;

const SERVER_KEYS = {
  keep_alive: 'keep_alive_secs',
  worker_processes: 'workers',
  shutdown_timeout: 'drain_timeout_secs',
  base_path: 'public_url',
  route_prefix: 'route_prefix',
  cache_control: 'cache_control',
  tilejson_url_version_param: 'tilejson_version_param',
  'cors.origin': 'cors_origins',
  'cors.max_age': 'cors_max_age_secs',
};

/** Drops the keys that are `~`, and writes Martin's `$NAME` and `${NAME:fallback}` as we do. */
function tidied(value: unknown, key?: string): unknown {
  if (typeof value === 'string') {
    return value.replace(/^\$([A-Za-z_]\w*)/, '$${$1}').replace(/(\$\{[A-Za-z_]\w*):(?!-)/g, '$1:-');
  }
  if (Array.isArray(value)) return value.map((item) => tidied(item));
  if (!isTable(value)) return value;
  // A property is published by its name, whatever its type is given as.
  const entries = Object.entries(value).filter(([, item]) => item !== null || key === 'properties');
  return Object.fromEntries(entries.map(([name, item]) => [name, tidied(item, name)]));
}

function translateServer(translation: Translation, config: MartinConfig): void {
  const { listen_addresses: given, web_ui: ui, cors } = config;
  const address = given === undefined ? { port: DEFAULT_PORT } : splitAddress(given);
  if (!address) translation.refuse(['listen_addresses'], 'must be host:port, such as "0.0.0.0:3000".');
  translation.document.set(['server'], { compat: 'martin' });
  for (const [key, value] of Object.entries(address ?? {}))
    translation.derive(['listen_addresses'], ['server', key], value);
  for (const [key, ours] of Object.entries(SERVER_KEYS)) translation.copy(key.split('.'), ['server', ours]);
  if (ui !== undefined) setWebUi(ui, (to, value) => translation.derive(['web_ui'], to, value));
  if (cors === false) translation.derive(['cors'], ['server', 'cors_origins'], []);
  translation.derive(
    ['preferred_encoding'],
    ['compression', 'preferred'],
    config.preferred_encoding === 'brotli' ? 'br' : config.preferred_encoding,
  );
  translation.copy(['aliases'], ['aliases', 'sources']);
  if ((config.on_invalid ?? 'warn') !== 'warn') translation.warn(['on_invalid'], ON_INVALID);
  if (config.endpoints?.purge_cache) {
    translation.warn(
      ['endpoints', 'purge_cache'],
      'has no effect. The admin API purges the cache, and asks who is calling.',
    );
  }
  translation.ignore([], IGNORED_KEYS);
}

function translateCache(translation: Translation, { cache }: MartinConfig): void {
  // Tiles are nearly all that our one cache holds, so their own size goes last and wins.
  for (const from of [
    ['cache_size_mb'],
    ...['size_mb', 'size', 'tile_size_mb', 'tile_size'].map((key) => ['cache', key]),
  ]) {
    if (translation.valueAt(from) === undefined) continue;
    const size = megabytesOf(translation.valueAt(from));
    if (size === undefined) translation.refuse(from, NOT_A_SIZE);
    translation.derive(from, ['cache', 'enabled'], size !== 0);
    if (size) translation.derive(from, ['cache', 'max_size_mb'], size);
  }
  for (const key of ['minzoom', 'maxzoom']) translation.copy(['cache', key], ['cache', key]);
  const [tileExpiry, expiry, tileIdle, idle] = LIFETIME_KEYS.map((key) => {
    const given = translation.valueAt(['cache', key]);
    if (given !== undefined && secondsOf(given) === undefined) translation.refuse(['cache', key], NOT_A_DURATION);
    return secondsOf(given);
  });
  const isOff = cache === 'disable' || valueAt(translation.document.data, ['cache', 'enabled']) === false;
  setCacheLifetime(isOff ? [0] : [tileExpiry ?? expiry, tileIdle ?? idle], (to, value) =>
    translation.derive(['cache'], to, value),
  );
}

export async function translateMartin(
  yaml: ConfigDocument,
  file: string,
  env: Environment,
  cwd: string,
): Promise<Reading> {
  yaml.data = tidied(yaml.data) as Table;
  const translation = new Translation(yaml, env);
  const config: MartinConfig = translation.read(outline);
  const locate = (location: string) => findLocation(location, path.dirname(file), cwd);
  const context = { translation, locate, ids: new Set<unknown>(MARTIN_RESERVED_IDS) };
  translateServer(translation, config);
  translateCache(translation, config);
  translateServing(translation, []);
  for (const [name, grid] of Object.entries(config.tile_grids ?? {})) {
    translation.derive(['tile_grids', name], ['tile_grids', name], {});
    for (const key of Object.keys(grid)) translation.copy(['tile_grids', name, key], ['tile_grids', name, key]);
  }
  translateDatabases(translation, config, context.ids);
  await translateTileFiles(context, config);
  translatePassthrough(context, config);
  translateDuckdb(context, config);
  await translateAssets(context, config);

  // As in Martin, a file that only sets up the server leaves the database to the variable.
  const { data } = translation.document;
  const hasSources = data.sources ?? config.pmtiles ?? config.mbtiles ?? config.cog ?? config.geojson;
  if (!hasSources && env.DATABASE_URL) data.postgres ??= {};
  return translation;
}
