import { isTable, valueAt, type ConfigDocument, type KeyPath } from './document.js';
import { resolveLocation } from './paths.js';
import type { ConfigFlags, ConfigRequest } from './request.js';
import type { Environment } from './variables.js';
import { invalidConfig } from './problems.js';

interface Override {
  key: string;
  flag: keyof ConfigFlags;
  /** As the user types it. */
  option: string;
  variables: string[];
}

/** Keys of `[server]`. The flag wins, then each variable in turn, then the file. */
const OVERRIDES: Override[] = [
  { key: 'data_dir', flag: 'cacheDir', option: '--cache-dir', variables: ['TILESERVER_CACHE_DIR'] },
  { key: 'host', flag: 'host', option: '--host', variables: ['TILESERVER_HOST', 'HOST'] },
  { key: 'port', flag: 'port', option: '--port', variables: ['TILESERVER_PORT', 'PORT'] },
  { key: 'workers', flag: 'workers', option: '--workers', variables: [] },
  { key: 'public_url', flag: 'publicUrl', option: '--public-url', variables: ['TILESERVER_PUBLIC_URL'] },
  { key: 'ui', flag: 'ui', option: '--ui', variables: ['TILESERVER_UI'] },
  { key: 'data_dir', flag: 'dataDir', option: '--data-dir', variables: ['TILEWRIGHT_DATA_DIR'] },
  { key: 'compat', flag: 'compat', option: '--compat', variables: [] },
  { key: 'keep_alive_secs', flag: 'keepAlive', option: '--keep-alive', variables: [] },
  { key: 'public_url', flag: 'basePath', option: '--base-path', variables: [] },
  { key: 'public_url', flag: 'public_url', option: '--public_url', variables: [] },
  { key: 'route_prefix', flag: 'routePrefix', option: '--route-prefix', variables: ['TILEWRIGHT_ROUTE_PREFIX'] },
  { key: 'drain_timeout_secs', flag: 'shutdownTimeout', option: '--shutdown-timeout', variables: [] },
  {
    key: 'tilejson_version_param',
    flag: 'tilejsonUrlVersionParam',
    option: '--tilejson-url-version-param',
    variables: [],
  },
];

/** Keys of `[postgres]`, by Martin's names. */
const DATABASE_OVERRIDES: Override[] = [
  { key: 'pool_size', flag: 'poolSize', option: '--pool-size', variables: [] },
  { key: 'default_srid', flag: 'defaultSrid', option: '--default-srid', variables: ['DEFAULT_SRID'] },
  { key: 'watch', flag: 'watch', option: '--watch', variables: ['WATCH_MODE'] },
  { key: 'auto_bounds', flag: 'autoBounds', option: '--auto-bounds', variables: [] },
  { key: 'max_features', flag: 'maxFeatureCount', option: '--max-feature-count', variables: [] },
  { key: 'ssl_root_cert', flag: 'caRootFile', option: '--ca-root-file', variables: ['CA_ROOT_FILE'] },
  {
    key: 'danger_accept_invalid_certs',
    flag: 'dangerAcceptInvalidCerts',
    option: '--danger-accept-invalid-certs',
    variables: ['DANGER_ACCEPT_INVALID_CERTS'],
  },
];

const PATH_KEYS = ['data_dir', 'ssl_root_cert'];

/** Kubernetes sets `TILESERVER_PORT=tcp://…` in every pod beside a Service that is named `tileserver`. */
const isSetting = (value: string | undefined) => Boolean(value) && !value?.startsWith('tcp://');

function override(document: ConfigDocument, section: KeyPath, request: ConfigRequest, env: Environment): void {
  for (const { key, flag, option, variables } of section[0] === 'server' ? OVERRIDES : DATABASE_OVERRIDES) {
    const given = request.flags[flag];
    const variable = variables.find((name) => isSetting(env[name]));
    const value = given ?? (variable && env[variable]);
    if (value === undefined) continue;
    const resolved = PATH_KEYS.includes(key) ? resolveLocation(String(value), request.cwd) : value;
    document.set([...section, key], resolved, { key: given === undefined ? `$${variable}` : option });
    document.markUntyped([...section, key]);
  }
}

/** Call it once the databases are known, as these settings alone do not ask for one. Returns warnings. */
export function applyDatabaseOverrides(document: ConfigDocument, request: ConfigRequest, env: Environment): string[] {
  const { autoBounds = 'quick' } = request.flags;
  if (!['quick', 'calc', 'skip'].includes(autoBounds)) {
    throw invalidConfig([
      { key: '--auto-bounds', message: 'must be quick, calc or skip. Give an address to listen on with --bind.' },
    ]);
  }
  const sections = databaseSections(document);
  for (const section of sections) override(document, section, request, env);
  const unused = DATABASE_OVERRIDES.filter(({ flag }) => sections.length === 0 && request.flags[flag] !== undefined);
  return unused.map(({ option }) => `${option} has no effect, as there is no database.`);
}

export function databaseSections(document: ConfigDocument): KeyPath[] {
  const sections = [['postgres'], ...document.listAt(['more_postgres']).map((_, index) => ['more_postgres', index])];
  return sections.filter((section) => isTable(valueAt(document.data, section)));
}

export function applyOverrides(document: ConfigDocument, request: ConfigRequest, env: Environment): void {
  override(document, ['server'], request, env);
  // The config's own folder is often read-only.
  if (!valueAt(document.data, ['server', 'data_dir'])) {
    document.set(['server', 'data_dir'], resolveLocation('.tilewright', request.cwd));
  }
  for (const file of request.flags.plugin ?? []) {
    const place = ['plugins', document.listAt(['plugins']).length];
    document.set(place, resolveLocation(file, request.cwd), { key: '--plugin' });
  }
  const { postgres } = document.data;
  if (isTable(postgres) && !postgres.connection_string)
    document.set(['postgres', 'connection_string'], env.DATABASE_URL);
  for (const [key, value] of Object.entries(request.services ?? {})) document.set(['services', key], value);
}
