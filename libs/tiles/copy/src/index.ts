export * from './copy.js';
export * from './options.js';
export { checkBoundsApply, countTiles, narrowedMetadata, selectFrom } from './selection.js';
