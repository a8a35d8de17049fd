// What other modules of the gateway may use.
export * from './negotiate.js';
export { langOf, parseImageFormat } from './parameters.js';
export { passedQuery, rasterTileJson } from './raster-tilejson.js';
export * from './rendered-styles.js';
export * from './renderings.js';
export { tileSizeOf } from './wmts-layers.js';
