export * from './controllers.js';
export * from './map.js';
