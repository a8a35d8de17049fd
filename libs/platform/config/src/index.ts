export { keysRequired, lostGuards } from './access.js';
export { fileNameOf, idOf, sourceTypeOf, toId } from './discovery/names.js';
export { loadConfig, type LoadedConfig } from './load.js';
export { isUrl } from './paths.js';
export type { ConfigFlags, ConfigRequest } from './request.js';
export type {
  Config,
  ConfigInput,
  PostgresConfig,
  SourceConfig,
  SourceConfigOf,
  SourceType,
  StyleConfig,
} from './schema/index.js';
export type { ContoursConfig, HillshadeConfig } from './schema/index.js';
export { parseCql2, type Cql2 } from './cql2.js';
export { watchFolders } from './watch.js';
export { databasesOf, fontPathsOf, metadataPatchOf } from './schema/index.js';
export { ADMIN_DISABLED } from './schema/server.js';
export { parseConfig } from './validate.js';
export { parseSentinelUrl } from './sentinel-url.js';
export { didYouMean } from './suggest.js';
export { claimId, MARTIN_RESERVED_IDS, toPlainId } from './plain-ids.js';
export { formatConfig } from './format.js';
export { gridNamed } from '#libs/geo/tile-grid/settings';
