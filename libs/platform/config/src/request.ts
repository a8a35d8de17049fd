import type { ConfigInput } from './schema/index.js';
import type { Environment } from './variables.js';

export interface ConfigFlags {
  host?: string;
  port?: number | string;
  workers?: number | string;
  publicUrl?: string;
  ui?: boolean;
  dataDir?: string;
  compat?: string;
  plugin?: string[];
  requireKeys?: boolean;
  // tileserver-gl's.
  file?: string;
  mbtiles?: string;
  bind?: string;
  public_url?: string;
  cors?: boolean;
  log_file?: string;
  log_format?: string;
  fetchTimeout?: string;
  // tileserver-rs's.
  cacheDir?: string;
  sshIdentity?: string;
  // The rest are Martin's.
  poolSize?: number;
  defaultSrid?: number;
  watch?: boolean;
  autoBounds?: string;
  maxFeatureCount?: number;
  caRootFile?: string;
  dangerAcceptInvalidCerts?: boolean;
  listenAddresses?: string;
  keepAlive?: number;
  basePath?: string;
  webui?: string;
  cacheSize?: number | string;
  cacheExpiry?: string;
  cacheIdleTimeout?: string;
  routePrefix?: string;
  shutdownTimeout?: number;
  tilejsonUrlVersionParam?: string;
  onInvalid?: string;
  style?: string[];
  sprite?: string[];
  font?: string[];
  preferredEncoding?: string;
}

/** What the command line asked for. It is plain JSON, so that `--split` can hand it to each process. */
export interface ConfigRequest {
  /** Where the relative paths of this request start. */
  cwd: string;
  configFile?: string;
  /** Files, folders and URLs to serve, besides what `configFile` lists. */
  inputs: string[];
  /** Only those that the user gave: a default here would hide the variable and the file. */
  flags: ConfigFlags;
  /** These keys replace those of `[services]`. */
  services?: ConfigInput['services'];
  /** By default, that of this process. */
  env?: Environment;
}
