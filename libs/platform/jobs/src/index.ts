export { isRecordId } from './collection.js';
export * from './backend.js';
export { Jobs, type JobUpdate, type LogLine } from './jobs.js';
export * from './process/serve-step.js';
export { keepProcessReady } from './process/step-process.js';
export * from './record.js';
export * from './schedules.js';
export type * from './steps.js';
export * from './worker.js';
