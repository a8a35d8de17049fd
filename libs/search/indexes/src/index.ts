// Where search indexes come from, and the files that are held open.
export * from './open-files.js';
export * from './providers/configured.js';
export * from './providers/demo.js';
export type * from './providers/provider.js';
export * from './providers/tilesets.js';
export { applyIndexChanges } from './updates/apply.js';
export { writeIndexChanges } from './updates/changes-file.js';
