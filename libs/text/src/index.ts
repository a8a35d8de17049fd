// This library also runs in the browser, so it uses nothing from Node.
export * from './decode.js';
