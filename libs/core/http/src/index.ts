// HTTP GET with limits, and the guard for a path or URL that a request names: only what the config allows is opened.
export * from './client.js';
export { guardedDownload, type GuardedDownloadOptions } from './download.js';
export * from './download-file.js';
export * from './files.js';
export * from './hosts.js';
