export type * from './sink.js';
export type * from './source.js';
