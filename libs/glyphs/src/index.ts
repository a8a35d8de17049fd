export * from './glyph-pbf.js';
