// Importing this file is cheap: engines and encoders load in the workers.
export type { EngineName } from './engines/engine.js';
export type * from './job.js';
export { IMAGE_FORMATS } from './job.js';
export * from './limits.js';
export * from './pool/choose-engine.js';
export * from './pool/pool.js';
export type * from './resources/holdings.js';
export * from './resources/open-style.js';
export * from './views.js';
