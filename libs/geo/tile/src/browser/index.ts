// The parts that use nothing from Node.
export * from '../bounds.js';
export * from '../coord.js';
export * from '../grid.js';
export * from '../mercator.js';
export * from '../terrain.js';
export * from '../url-template.js';
