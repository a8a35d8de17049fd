// Real servers and data for tests and benchmarks. No product code imports this.
export * from './archives.js';
export * from './browser.js';
export * from './collector.js';
export * from './geos.js';
export * from './features.js';
export * from './http-front.js';
export * from './needs.js';
export * from './origin.js';
export * from './postgres.js';
export * from './process.js';
export * from './redis.js';
export * from './relay.js';
export * from './s3.js';
export * from './scratch.js';
export * from './tilewright.js';
