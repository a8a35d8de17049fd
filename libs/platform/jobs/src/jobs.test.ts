import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { needing, startRedis } from '#tools/testbed';
import { Schedules } from './index.js';
import { rig, until } from './testing/rig.js';

describe('jobs in one process', () => behavesAsAQueue(() => undefined));

describe(...needing(['redis-server'], 'jobs on BullMQ'), () => {
  let url: string;
  beforeAll(async () => void ({ url } = await startRedis()));
  behavesAsAQueue(() => url);
});

function behavesAsAQueue(redisUrl: () => string | undefined) {
  it('runs a job in a child process, with its progress, log, events and summary', async () => {
    const { jobs, submit, work, gate, openGate, events, logOf, folder } = await rig(redisUrl());
    const heard: unknown[] = [];
    events.subscribe('source-changed', (event) => heard.push(event));
    const id = await submit('echo', { say: 'hello', gate });
    expect((await jobs.get(id)).state).toBe('queued');
    work();
    const watched = [];
    for await (const { job, log } of jobs.watch(id)) {
      watched.push(...log.map(({ message }) => message));
      if (job.progress.phase === 'echoing' && job.progress.fraction === 0.5) openGate();
    }
    expect(await jobs.get(id)).toMatchObject({ state: 'succeeded', summary: { said: 'hello', by: 'blue' } });
    expect(watched.join('\n')).toBe(await logOf(id));
    expect(watched).toContain('fetched https://me:***@maps.test/');
    expect(watched).not.toContain(`pid ${process.pid}`);
    expect(heard).toEqual([{ source: 'echo' }]);
    expect(fs.readdirSync(path.join(folder, 'scratch'))).toEqual([]);
  });

  it('makes one job of requests that share an idempotency key, and refuses a different request', async () => {
    const { jobs } = await rig(redisUrl());
    const send = (say: string) => jobs.submit({ kind: 'echo', subject: 's', spec: { say } }, { idempotencyKey: 'k' });
    const answers = await Promise.all([send('a'), send('a'), send('a')]);
    expect(answers.filter(({ isNew }) => isNew)).toHaveLength(1);
    expect(await jobs.list()).toHaveLength(1);
    await expect(send('b')).rejects.toMatchObject({ code: 'idempotency_key_reused' });
  });

  it('kills the process of a cancelled job, and runs it again on retry', async () => {
    const { jobs, submit, work, gate, openGate, logged, ended } = await rig(redisUrl());
    work();
    const id = await submit('echo', { gate });
    const pid = Number((await logged(id, /pid (\d+)/))[1]);
    await expect(jobs.retry(id)).rejects.toMatchObject({ code: 'job_not_retryable' });
    expect((await jobs.cancel(id)).state).toBe('cancelled');
    await until(() => expect(() => process.kill(pid, 0)).toThrow());
    openGate();
    await jobs.retry(id);
    expect(await ended(id)).toMatchObject({ state: 'succeeded', run: 2 });
    await expect(jobs.cancel(id)).rejects.toMatchObject({ code: 'job_not_cancellable' });
  });

  it('after a stop in the middle of a split job, redoes only the part that was in flight', async () => {
    const { submit, work, connect, gate, openGate, logged, logOf, ended } = await rig(redisUrl());
    const first = work({ concurrency: 1, maxAttempts: 1 });
    const id = await submit('squares', { numbers: [2, 3, 4], gate, gatedPart: 1 });
    await logged(id, /part 1 by/);
    await first.stop();
    openGate();
    work({ jobs: await connect(), maxAttempts: 1 });
    expect((await ended(id)).summary).toEqual({ squares: [4, 9, 16] });
    expect((await logOf(id)).match(/^part \d/gm)!.sort()).toEqual(['part 0', 'part 1', 'part 1', 'part 2']);
  });

  it('runs rounds of parts, where a killed process costs one part and a retry starts afresh', async () => {
    const { jobs, submit, work, gate, openGate, logged, logOf } = await rig(redisUrl());
    const formatOf = async (id) => JSON.parse(await jobs.backend.records.read('jobs', id)).format;
    work();
    const id = await submit('sum', { numbers: [1, 2, 4, 8, 16], gate, gatedAt: 3 });
    await logged(id, /adds 3\+12/);
    // The round's other part must have spoken, or its line could come after the retry's.
    await logged(id, /adds 16\+0.*adds 16\+0/s);
    expect([await formatOf(id), (await jobs.get(id)).progress.fraction >= 1 / 3]).toEqual([2, true]);
    await jobs.cancel(id);
    await jobs.retry(id);
    process.kill(Number((await logged(id, /Queued again.*adds 3\+12 in process (\d+)/s))[1]), 'SIGKILL');
    await logged(id, /part-0 of round 2 will be tried again/);
    openGate();
    const fractions = [];
    for await (const { job } of jobs.watch(id)) fractions.push(job.progress.fraction);
    expect(fractions).toEqual(fractions.toSorted());
    expect([(await jobs.get(id)).summary, await formatOf(id)]).toEqual([{ sum: 31 }, 1]);
    const sums = (await logOf(id)).replace(/.*Queued again/s, '').match(/\d+\+\d+/g);
    expect(sums.sort()).toEqual(['1+2', '15+16', '16+0', '16+0', '3+12', '3+12', '4+8']);
  });

  it('tries a transient failure again, up to the limit', async () => {
    const { submit, work, ended, logOf } = await rig(redisUrl());
    work();
    const id = await submit('fail', { kind: 'upstream' });
    expect(await ended(id)).toMatchObject({ state: 'failed', error: { code: 'it_broke', message: 'It broke.' } });
    expect((await logOf(id)).match(/runs on/g)).toHaveLength(2);
  });

  it('submits a due schedule once, however many workers look, and not while its last job is unfinished', async () => {
    const { jobs, connect } = await rig(redisUrl());
    const replicas = [new Schedules(jobs), new Schedules(await connect())];
    const look = (time: string) => Promise.all(replicas.map((schedules) => schedules.submitDue(new Date(time))));
    const request = {
      id: 'nightly',
      cron: '30 3 * * *',
      timezone: 'Europe/Malta',
      kind: 'echo',
      subject: 's',
      spec: {},
    };
    const schedule = await replicas[0]!.put(request, new Date('2030-07-01T00:00Z'));
    expect(schedule.nextRunAt).toBe('2030-07-01T01:30:00.000Z');
    await look('2030-07-01T01:29Z');
    expect(await jobs.list()).toEqual([]);
    await look('2030-07-04T12:00Z');
    await look('2030-07-05T01:30Z');
    const [job, ...others] = await jobs.list();
    expect([job!.schedule, others]).toEqual(['nightly', []]);
    await jobs.cancel(job!.id);
    await look('2030-07-06T01:30Z');
    expect(await jobs.list()).toHaveLength(2);
    await replicas[1]!.remove('nightly');
    expect(await replicas[0]!.list()).toEqual([]);
  });
}
