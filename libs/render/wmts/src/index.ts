// OGC Web Map Tile Service 1.0.0. OGC API Tiles shares its limits and its order of axes.
export * from './capabilities.js';
export * from './exception.js';
export type * from './layer.js';
export * from './key-value.js';
export * from './limits.js';
export { cornersOf } from './matrix-set.js';
