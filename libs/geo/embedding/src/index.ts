// This library also runs in the browser, so it imports nothing from Node.
export * from './embedding.js';
export * from './style.js';
