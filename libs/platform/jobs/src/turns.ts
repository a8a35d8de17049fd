import type { Task } from './backend.js';
import type { Jobs } from './jobs.js';
import { isFinished, type JobRecord } from './record.js';

const isBefore = (a: JobRecord, b: JobRecord) => `${a.createdAt} ${a.id}` < `${b.createdAt} ${b.id}`;

/** Jobs of these kinds that have one subject run one at a time, in the order of their submission, on all workers. */
export async function mustWaitItsTurn(jobs: Jobs, { jobId }: Task, serialKinds: string[]): Promise<boolean> {
  const job = serialKinds.length > 0 ? await jobs.records.get(jobId) : undefined;
  if (job?.state !== 'queued' || !serialKinds.includes(job.kind)) return false;
  return (await jobs.records.all()).some(
    (other) =>
      other.kind === job.kind &&
      other.subject === job.subject &&
      !isFinished(other) &&
      (other.state === 'running' || isBefore(other, job)),
  );
}
