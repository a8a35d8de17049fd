export { copyWithWorld } from './copy.js';
export { servedWithWorld, withWorld } from './source.js';
