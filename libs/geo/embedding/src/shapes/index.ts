// Apart from the rest, since it loads the geometry library.
export * from './geojson.js';
export * from './style.js';
