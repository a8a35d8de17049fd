// How soon a change of 1,000 objects is live on a server, beside the full build of the same 60 million nodes with their
// search index and state. Each time runs from the request to the admin API until the gateway's TileJSON names the new
// version. The server is one process with a folder as its store, and its jobs have two threads.
// `TILEWRIGHT_BENCH_NODES` sets the size.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, scratchFolder, startServer } from '#tools/testbed';
import { writeChanges } from '../osm/changes.js';
import { countryOf } from '../osm/cost.js';
import { BENCH_CACHE } from '../peers.js';
import type { Suite } from '../report.js';
import { median } from '../statistics.js';

const NODES = Number(process.env.TILEWRIGHT_BENCH_NODES ?? 60e6);
const OBJECTS = 1000;
const UPDATES_PER_SHAPE = 3;
/** Updates come a minute apart or more, so what follows the last one is over. */
const REST_MS = 5000;

interface Job {
  id: string;
  state: string;
  summary: { version: string };
}

function megabytesIn(folder: string): number {
  const files = fs.readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.reduce((sum, { parentPath, name }) => sum + fs.statSync(path.join(parentPath, name)).size, 0) / 2 ** 20;
}

export const run: Suite = async (report) => {
  const { file } = await countryOf(NODES);
  const admin = `127.0.0.1:${await freePort()}`;
  const config = {
    server: { admin_bind: admin, data_dir: 'data' },
    build: { allowed_roots: ['.', BENCH_CACHE], threads: 2 },
  };
  const cwd = scratchFolder({ 'config.json': JSON.stringify(config) });
  const server = await startServer(['-c', 'config.json'], { cwd });
  const call = (route: string, body?: object) =>
    fetch(`http://${admin}/admin/v1/builds${route}`, body && { method: 'POST', body: JSON.stringify(body) });

  async function secondsUntilLive(request: object): Promise<number> {
    const startMs = performance.now();
    const { id } = (await (await call('', { tileset: 'land', ...request })).json()) as Job;
    await (await call(`/${id}/events`)).text();
    const job = (await (await call(`/${id}`)).json()) as Job;
    if (job.state !== 'succeeded') throw new Error(`The job did not succeed: ${JSON.stringify(job)}`);
    while (!(await (await server.fetch('/data/land.json')).text()).includes(job.summary.version)) await sleep(20);
    return (performance.now() - startMs) / 1000;
  }

  const full = await secondsUntilLive({ input: file, state: true });
  report.figure('The full build', full, 's');
  report.figure('The PBF', fs.statSync(file).size / 2 ** 20, 'MB');
  report.figure("The worker's state, which has no search index", megabytesIn(path.join(cwd, 'data/states')), 'MB');
  let seed = 0;
  for (const shape of ['clustered', 'scattered'] as const) {
    const times: number[] = [];
    while (times.length < UPDATES_PER_SHAPE) {
      const input = path.join(cwd, `${++seed}.osc.gz`);
      await writeChanges(input, { nodes: NODES }, { objects: OBJECTS, shape, seed });
      await sleep(REST_MS);
      times.push(await secondsUntilLive({ kind: 'update', input }));
    }
    report.figure(
      `${OBJECTS} ${shape} changes, the median of ${times.map((time) => time.toFixed(1)).join(', ')}`,
      median(times),
      's',
    );
    report.figure(`${OBJECTS} ${shape} changes, beside the full build`, (100 * median(times)) / full, '%', {
      atMost: 2,
    });
  }
};
