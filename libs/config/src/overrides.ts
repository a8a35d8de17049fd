import { isTable, valueAt, type ConfigDocument } from './document.js';
import { resolveLocation } from './paths.js';
import type { ConfigFlags, ConfigRequest } from './request.js';
import type { Environment } from './variables.js';

interface Override {
  key: string;
  flag: keyof ConfigFlags;
  /** As the user types it. */
  option: string;
  variables: string[];
}

/** Keys of `[server]`. The flag wins, then each variable in turn, then the file. */
const OVERRIDES: Override[] = [
  { key: 'host', flag: 'host', option: '--host', variables: ['TILESERVER_HOST', 'HOST'] },
  { key: 'port', flag: 'port', option: '--port', variables: ['TILESERVER_PORT', 'PORT'] },
  { key: 'public_url', flag: 'publicUrl', option: '--public-url', variables: ['TILESERVER_PUBLIC_URL'] },
  { key: 'ui', flag: 'ui', option: '--ui', variables: ['TILESERVER_UI'] },
  { key: 'data_dir', flag: 'dataDir', option: '--data-dir', variables: ['TILEWRIGHT_DATA_DIR'] },
];

/** Kubernetes sets `TILESERVER_PORT=tcp://…` in every pod beside a Service that is named `tileserver`. */
const isSetting = (value: string | undefined) => Boolean(value) && !value?.startsWith('tcp://');

export function applyOverrides(document: ConfigDocument, request: ConfigRequest, env: Environment): void {
  for (const { key, flag, option, variables } of OVERRIDES) {
    const given = request.flags[flag];
    const variable = variables.find((name) => isSetting(env[name]));
    const value = given ?? (variable && env[variable]);
    if (value === undefined) continue;
    const resolved = key === 'data_dir' ? resolveLocation(String(value), request.cwd) : value;
    document.set(['server', key], resolved, { key: given === undefined ? `$${variable}` : option });
    document.markUntyped(['server', key]);
  }
  // The config's own folder is often read-only.
  if (!valueAt(document.data, ['server', 'data_dir'])) {
    document.set(['server', 'data_dir'], resolveLocation('.tilewright', request.cwd));
  }
  const { postgres } = document.data;
  if (isTable(postgres) && !postgres.connection_string)
    document.set(['postgres', 'connection_string'], env.DATABASE_URL);
  for (const [key, value] of Object.entries(request.services ?? {})) document.set(['services', key], value);
}
