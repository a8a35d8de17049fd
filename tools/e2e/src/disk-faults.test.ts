import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { needing, runToEnd, scratchFolder, startS3 } from '#tools/testbed';

const HERE = path.join(import.meta.dirname, 'testing/disk-faults');
const [count = '6', seed = '1', ...writers] = process.env.TILEWRIGHT_TEST_FAULTS?.split(':') ?? [];

describe(...needing(['cc', '/proc/self/fd'], 'every writer, when a write, sync or rename fails,'), () => {
  it('gives a clear error or the bytes of an unbroken run, as does the next run', { timeout: 1_800_000 }, async () => {
    const folder = fs.realpathSync(scratchFolder({ plan: Buffer.alloc(20), 'root/.keep': '' }));
    const [library, plan, root] = ['fail-writes.so', 'plan', 'root'].map((name) => path.join(folder, name));
    execFileSync('cc', ['-shared', '-fPIC', '-o', library, path.join(HERE, 'fail-writes.c'), '-ldl']);
    const s3 = await startS3();
    const faults = { LD_PRELOAD: library, FAULT_PLAN: plan, FAULT_ROOT: root, FAULT_BUCKET: `s3://${s3.bucket}` };
    const env = { ...process.env, ...s3.env, ...faults, UV_USE_IO_URING: '0' };
    const sweep = await runToEnd(process.execPath, [path.join(HERE, 'sweep.js'), count, seed, ...writers], { env });
    if (process.env.TILEWRIGHT_TEST_FAULTS) console.log(sweep.stdout);
    expect(sweep.status, sweep.stderr).toBe(0);
    for (const line of sweep.stdout.trim().split('\n')) {
      const { name, failures, problems } = JSON.parse(line);
      expect.soft(problems, name).toEqual([]);
      expect.soft(failures, name).toBeGreaterThan(0);
    }
  });
});
