import type { EventBus } from '#libs/platform/events';
import type { Summary } from './record.js';

/** What a step is given. It runs in a process of its own, which is killed when the job is cancelled. */
export interface StepContext<Spec, Settings> {
  jobId: string;
  /** When the job was submitted. */
  createdAt: string;
  spec: Spec;
  /** The worker's own, which are not stored with the job. */
  settings: Settings;
  /** An empty folder, removed when the step ends. */
  scratch: string;
  /** Where in the object store to leave files for the job's later steps. They are removed after it ends. */
  workPrefix: string;
  /** What is published here reaches the worker's bus, and so every replica. */
  events: EventBus;
  log(message: string): void;
  /** `fraction` runs from 0 to 1 over a part, `next` or `finish`. In `start` it is the fraction of the whole job. */
  progress(phase: string, fraction: number): void;
  /** Call it before making a result visible. It never returns in a job that was cancelled, and none can be after it. */
  commit(): Promise<void>;
}

/**
 * The work of one kind of job. `start` does it all, or splits it into parts that any workers take, and then `finish`
 * follows, or `next`, which may start another round of parts. A step whose worker is lost runs again, so it must bear repeating.
 * What steps return is small JSON.
 */
export interface JobSteps<Spec = unknown, Settings = unknown, Plan = unknown, PartResult = unknown> {
  start(context: StepContext<Spec, Settings>): Promise<StartResult<Plan>>;
  part?(context: StepContext<Spec, Settings>, plan: Plan, index: number): Promise<PartResult>;
  next?(context: StepContext<Spec, Settings>, plan: Plan, results: PartResult[]): Promise<StartResult<Plan>>;
  finish?(context: StepContext<Spec, Settings>, plan: Plan, results: PartResult[]): Promise<Summary>;
}

/** Parts that may run at the same time. */
export interface Round<Plan = unknown> {
  plan: Plan;
  partCount: number;
  /** With this, `next` follows the parts in place of `finish`. It is the fraction of the job that is done by then. */
  nextAtFraction?: number;
}

export type StartResult<Plan = unknown> = { summary: Summary } | Round<Plan>;
