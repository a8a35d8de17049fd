export * from './grant.js';
export * from './keyring.js';
export * from './leases.js';
export * from './origins.js';
export * from './rate-limiter.js';
export * from './trust.js';
