// The child's side of a step.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { TilewrightError, toErrorRecord } from '#libs/core/errors';
import { EventBus } from '#libs/platform/events';
import { builtFile } from '#libs/core/files';
import type { JobSteps, StepContext } from '../steps.js';
import type { StepMessage, StepOrder } from './messages.js';

const PROGRESS_INTERVAL_MS = 100;

function send(message: StepMessage): Promise<unknown> {
  return new Promise((resolve) => process.send!(message, resolve));
}

function contextFor(order: StepOrder): StepContext<unknown, unknown> {
  const { jobId, createdAt, spec, settings, scratch, workPrefix } = order;
  const events = new EventBus();
  events.bridge((json) => void send({ type: 'event', json }));
  let last = { phase: '', atMs: 0 };
  return {
    ...{ jobId, createdAt, spec, settings, scratch, workPrefix, events },
    log: (message) => void send({ type: 'log', message }),
    progress(phase, fraction) {
      if (phase === last.phase && Date.now() - last.atMs < PROGRESS_INTERVAL_MS) return;
      last = { phase, atMs: Date.now() };
      void send({ type: 'progress', phase, fraction });
    },
    async commit() {
      await Promise.all([once(process, 'message'), send({ type: 'commit' })]);
    },
  };
}

function runStep(steps: JobSteps, order: StepOrder): Promise<unknown> {
  const context = contextFor(order);
  if (order.step === 'start') return steps.start(context);
  const result =
    order.step === 'next' || order.step === 'finish'
      ? steps[order.step]?.(context, order.plan, order.partResults ?? [])
      : steps.part?.(context, order.plan, Number(order.step.slice('part-'.length)));
  if (!result) throw new Error(`A ${order.kind} job has come to the step ${order.step}, which its kind lacks.`);
  return result;
}

/** The whole program of a worker's `stepProgram`: it runs the one step that it is told to, and exits. */
export async function serveStep(loadSteps: (kind: string) => Promise<JobSteps>): Promise<never> {
  const parentPid = process.ppid;
  // The order may be long in coming. A failure is met again then.
  Promise.resolve(process.argv[2]!)
    .then(loadSteps)
    .catch(() => undefined);
  const [order] = (await once(process, 'message')) as [StepOrder];
  const workerData = { memoryLimitMb: order.memoryLimitMb, parentPid };
  new Worker(builtFile('libs/platform/jobs/src/process/watchdog.worker.js'), { workerData });
  try {
    await send({ type: 'result', result: await runStep(await loadSteps(order.kind), order) });
  } catch (error) {
    if (error instanceof Error && !(error instanceof TilewrightError)) console.error(error.stack);
    await send({ type: 'error', error: toErrorRecord(error) });
  }
  process.exit(0);
}
