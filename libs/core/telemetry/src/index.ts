export * from './log.js';
export * from './metrics.js';
export * from './sdk.js';
export { mergeMetrics, type Labels, type Metric, type Series } from './series.js';
export * from './trace.js';
export * from './unexpected.js';
