// The kinds of job, and their inputs. Importing this file is cheap: each kind loads on first use.
import { builtFile } from '#libs/core/files';
import type * as following from './follow/follow.js';

export * from './extract-schedules.js';
export * from './extracts.js';
export { followingOf, readFollowRecord, whyPaused, type Following } from './follow/following.js';
export * from './housekeeping.js';
export { storeUpload } from './inputs/uploads.js';
export { submissionOf } from './kinds/index.js';
export { invalidRequest, type StepSettings } from './kinds/kind.js';
export { removeUnusedStates } from './state/folders.js';
export { standaloneNamesOf, writeStandalone } from './state/standalone.js';
export * from './stores.js';

export const followIfDue: typeof following.followIfDue = async (round) =>
  (await import('./follow/follow.js')).followIfDue(round);

/** The program that runs one step of a job. */
export const STEP_PROGRAM = builtFile('libs/osm/jobs/src/step.child.js');
