export { CHANGE_LOG, CHANGED_PLACES, CHANGED_TILES, readWhole, searchFilesOf, type Locate } from './changes.js';
export { sha256Of } from './digest.js';
export {
  baseOf,
  checkTilesetId,
  fileIn,
  fileKey,
  filesOf,
  isTilesetId,
  layersOf,
  sizeOf,
  tilesetPrefix,
  tilesFileOf,
  versionName,
  type Layer,
  type Lineage,
  type Manifest,
  type PlacedFile,
  type Replication,
  type StoredFile,
} from './layout.js';
export * from './open-version.js';
export * from './publish.js';
export * from './replica.js';
export * from './tileset-store.js';
export * from './write-changes.js';
