export * from './font-library.js';
export * from './glyph-pbf.js';
export { notoSansFaces } from './noto-sans.js';
