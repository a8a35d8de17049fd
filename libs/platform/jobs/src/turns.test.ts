import { expect, it } from 'vitest';
import { rig } from './testing/rig.js';

it('runs the jobs of a serial kind in order for one subject, and beside those for another', async () => {
  const { jobs, submit, work, gate, openGate, logged, ended } = await rig();
  work({ concurrency: 3, serialKinds: ['echo'] });
  const first = await submit('echo', { gate });
  await logged(first, /pid/);
  const second = await submit('echo');
  const { job: other } = await jobs.submit({ kind: 'echo', subject: 'other', spec: {} });
  expect((await ended(other.id)).state).toBe('succeeded');
  expect((await jobs.get(second)).state).toBe('queued');
  openGate();
  expect((await ended(second)).startedAt >= (await jobs.get(first)).finishedAt).toBe(true);
});
