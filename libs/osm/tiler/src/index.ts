export { buildTileset, type BuildOptions } from './build.js';
export type * from './options.js';
export { ENGINE_VERSION } from './plan.js';
export { StagedBuild, type StagedOptions } from './stages/staged-build.js';
export type { Round, Stage, Task } from './stages/task.js';
export { changesSince, readState, type StateChanges, type StateInfo } from './state/read-state.js';
export { describeUpdate, updateTileset, type UpdateOptions, type UpdateSummary } from './update.js';
export { describeSummary, type BuildSummary, type RepairReason, type SkipReason } from './summary.js';
