export * from './overlays.js';
