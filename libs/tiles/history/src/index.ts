export * from './change-log.js';
export * from './history.js';
export * from './stamps.js';
export * from './tile-table.js';
