export * from './find.js';
export * from './make.js';
export type { SpriteEntry, SpriteSheet } from './sheet.js';
