import { ChildProcess } from 'node:child_process';
import path from 'node:path';
import { expect, it, vi } from 'vitest';
import { keepProcessReady } from './index.js';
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

it('runs a step in the process that was kept ready, and the next in a new one', async () => {
  const { submit, work, logOf, ended } = await rig();
  const forks = vi.spyOn(ChildProcess.prototype, 'spawn');
  keepProcessReady({
    program: path.join(import.meta.dirname, 'testing/step.child.js'),
    memoryLimitMb: 500,
    kind: 'echo',
  });
  const [{ pid }] = forks.mock.contexts;
  work();
  const logs = [];
  for (let i = 0; i < 2; i++) logs.push(await logOf((await ended(await submit('echo'))).id));
  expect(logs.map((log) => log.includes(`pid ${pid}\n`))).toEqual([true, false]);
});
