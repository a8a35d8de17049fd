export { demoCities, type City } from './cities.js';
export * from './tiles.js';
