export * from './input.js';
export * from './multipolygon.js';
export * from './objects.js';
export type { Block, NodeGroup, WayEntry } from './pbf/block.js';
export * from './store/blob-store.js';
export { CHUNK_FIELDS, writeChunks, type ChunkList } from './store/chunk.js';
export * from './store/id-table.js';
export * from './store/node-store.js';
export * from './store/way-store.js';
