export * from './font-library.js';
export * from './glyph-pbf.js';
