import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { needing, startRedis } from '#tools/testbed';
import { Schedules } from './index.js';
import { rig, until } from './testing/rig.js';

describe('a job that goes wrong', () => {
  it.each([
    ['spin', { timeLimitSecs: 0.3 }, 'job_time_limit', 1],
    ['hoard', { memoryLimitMb: 200 }, 'job_memory_limit', 1],
    ['crash', {}, 'job_process_died', 2],
    ['fail', {}, 'it_broke', 1],
  ])('%s under %j fails with %s after %i attempts', async (kind, options, code, attempts) => {
    const { submit, work, ended, logOf } = await rig();
    work(options);
    const id = await submit(kind, { kind: 'invalid' });
    expect(await ended(id)).toMatchObject({ state: 'failed', error: { code } });
    expect((await logOf(id)).match(/runs on/g)).toHaveLength(attempts);
  });
});

describe('records', () => {
  it('refuse a cancel once the job is publishing its result', async () => {
    const { jobs, submit, work, gate, logged } = await rig();
    work();
    const id = await submit('echo', { gate, commit: true });
    await logged(id, /pid/);
    await expect(jobs.cancel(id)).rejects.toThrow(/already publishing/);
  });

  it('of a newer format are refused by name, and do not hide the others', async () => {
    const { jobs, submit, folder } = await rig();
    const id = await submit('echo');
    fs.writeFileSync(path.join(folder, 'jobs/future.json'), '{"format":3,"id":"future"}');
    await expect(jobs.get('future')).rejects.toMatchObject({ code: 'record_too_new' });
    await expect(jobs.get(`../jobs/${id}`)).rejects.toMatchObject({ code: 'job_not_found' });
    expect((await jobs.list()).map((job) => job.id)).toEqual([id]);
  });

  it('of a job that an earlier release split are carried on', async () => {
    const { jobs, work, folder, ended } = await rig();
    await jobs.cancel((await jobs.submit({ kind: 'echo', subject: 'test', spec: {} })).job.id);
    const now = new Date().toISOString();
    const record = {
      ...{ format: 1, id: 'old', kind: 'squares', subject: 'test', spec: {}, createdAt: now, startedAt: now },
      ...{ run: 1, state: 'running', progress: { fraction: 0.4, phase: 'squaring' } },
      steps: {
        start: { attempts: 1, fraction: 0, isDone: true },
        'part-0': { attempts: 1, fraction: 1, isDone: true, result: 7 },
      },
      split: { plan: [2, 3], partCount: 2, colour: 'blue', atFraction: 0 },
    };
    fs.writeFileSync(path.join(folder, 'jobs/old.json'), JSON.stringify(record));
    work();
    expect((await ended('old')).summary).toEqual({ squares: [7, 9] });
  });

  it('of ended jobs are kept only up to a count', async () => {
    const { jobs, submit, work } = await rig();
    for (let i = 0; i < 3; i++) await jobs.cancel(await submit('echo'));
    await submit('echo');
    work({ keepJobs: 1, concurrency: 0 });
    await until(async () =>
      expect((await jobs.list()).map((job) => job.state).sort()).toEqual(['cancelled', 'queued']),
    );
  });

  it.each([
    ['30 3', 'UTC'],
    ['61 * * * *', 'UTC'],
    ['0 0 31 2 *', 'UTC'],
    ['0 0 * * *', 'Europe/Atlantis'],
  ])('take no schedule %j in %s', async (cron, timezone) => {
    const schedules = new Schedules((await rig()).jobs);
    const request = { id: 'a', cron, timezone, kind: 'echo', subject: 's', spec: {} };
    await expect(schedules.put(request)).rejects.toMatchObject({ code: 'invalid_schedule' });
  });
});

describe(...needing(['redis-server'], 'workers that share a Redis'), () => {
  it('give new jobs to the live colour, while the other finishes what it began', async () => {
    const { submit, work, connect, gate, openGate, logged, logOf, ended } = await rig((await startRedis()).url);
    let live = 'blue';
    for (const colour of ['green', 'blue']) {
      work({ jobs: await connect(), colour, settings: colour, concurrency: 1, isLive: async () => live === colour });
    }
    const begun = await submit('squares', { numbers: [1, 2], gate, gatedPart: 0 });
    await logged(begun, /part 0 by blue/);
    live = 'green';
    expect((await ended(await submit('echo'))).summary).toEqual({ by: 'green' });
    openGate();
    expect((await ended(begun)).summary).toEqual({ squares: [1, 4] });
    expect(await logOf(begun)).not.toContain('green');
  });

  it('take over the split job of a colour that has gone', async () => {
    const { submit, work, gate, openGate, logged, logOf, ended } = await rig((await startRedis()).url);
    const blue = work();
    const id = await submit('squares', { numbers: [5], gate, gatedPart: 0 });
    await logged(id, /part 0 by blue/);
    await blue.stop();
    openGate();
    work({ colour: 'green', settings: 'green', leaseMs: 50 });
    expect(await ended(id)).toMatchObject({ run: 2, summary: { squares: [25] } });
    expect(await logOf(id)).toContain('part 0 by green');
  });

  it('lose no accepted job when Redis is killed and restarted, and accept none meanwhile', async () => {
    const args = ['--appendonly', 'yes', '--appendfsync', 'always'];
    const redis = await startRedis({ args });
    const { jobs, submit, work, gate, openGate, logged, ended } = await rig(redis.url, 2000);
    work({ concurrency: 1 });
    const running = await submit('echo', { gate });
    const waiting = await submit('squares', { numbers: [3] });
    await logged(running, /pid/);

    await redis.process.stop('SIGKILL');
    await until(() => expect(jobs.list()).rejects.toThrow(/ECONNREFUSED/));
    await expect(submit('echo')).rejects.toMatchObject({ kind: 'unavailable', code: 'queue_unavailable' });
    openGate();
    await startRedis({ port: redis.port, folder: redis.folder, args });

    expect(await until(() => jobs.list())).toHaveLength(2);
    expect((await ended(running)).state).toBe('succeeded');
    expect((await ended(waiting)).summary).toEqual({ squares: [9] });
  });
});
