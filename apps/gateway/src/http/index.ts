// What a controller needs.
export * from './and-then.js';
export type { Call } from './call.js';
export * from './content.js';
export { Dispatcher } from './dispatcher.js';
export { problem } from './problem.js';
export { ResponseCache } from './response-cache.js';
export { Route } from './route.js';
export { clientHas } from './send.js';
export { segment, type Urls } from './urls.js';
export { VARIES_BY_ACCEPT, weightsOf } from './encoding.js';
