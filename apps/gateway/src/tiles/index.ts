// What other modules of the gateway may use.
export * from './change-logs.js';
export * from './coord.js';
export * from './known-sources.js';
export * from './tile-key.js';
export * from './tile-metrics.js';
export * from './tilejson-index.js';
export * from './tilejson.js';
export * from './tiles.js';
