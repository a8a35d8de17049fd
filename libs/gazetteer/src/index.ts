// Place search. SQLite is loaded on first use, so this is cheap to import.
export * from './osm/places.js';
export * from './place.js';
export * from './write/write-index.js';
