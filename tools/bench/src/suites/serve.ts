// Vector tiles over HTTP, beside nginx and tileserver-gl-light. All serve the same 5,000 gzipped tiles to `wrk -t1 -c64`
// on the same machine, which sends a browser's headers and a key in the query. Tilewright runs as it is deployed, with
// Prometheus metrics and a rate limit on the key, unless its row says "bare". The servers take turns over several
// rounds. The median counts, and a ratio is the median of each round's. An answer that is not 200 fails the suite.
import { gunzipSync } from 'node:zlib';
import { scratchFolder, startCollector, startRedis } from '#tools/testbed';
import { cpuMsOf, descendantsOf, residentMb } from '../render/processes.js';
import type { Report, Target } from '../report.js';
import { KEY, startNginx, startOurs, startTileserverGl, type Server } from '../serve/servers.js';
import { layOutTiles } from '../serve/tiles.js';
import { median } from '../statistics.js';
import { wrkRound, type Round } from '../wrk.js';

/** Only to see that the suite runs. */
const IS_QUICK = process.env.TILEWRIGHT_BENCH_QUICK === '1';
const ROUNDS = IS_QUICK ? 1 : 5;
/** To fill the caches, and for some 30,000 requests, after which V8 has compiled their path. */
const WARM_UP_SECONDS = IS_QUICK ? 1 : 3;
/** Before each round, as any server is slower for a moment after it has waited for its turn. */
const LEAD_IN_SECONDS = 1;
const LOAD = {
  seconds: IS_QUICK ? 1 : 2,
  connections: 64,
  status: 200,
  headers: {
    'User-Agent': 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0',
    Accept: '*/*',
    'Accept-Language': 'en-GB,en;q=0.5',
    'Accept-Encoding': 'gzip, deflate, br, zstd',
    Origin: 'https://maps.example.org',
    Referer: 'https://maps.example.org/',
  },
};

interface Row extends Server {
  name: string;
  rounds: (Round & { cpuMicros: number })[];
}

const withKey = (path: string) => `${path}?key=${KEY}`;

async function measureStart(report: Report, folder: string, path: string): Promise<void> {
  const seconds: number[] = [];
  const megabytes: number[] = [];
  for (let i = 0; i < ROUNDS; i++) {
    const startMs = performance.now();
    const server = await startOurs(folder, { isBare: true });
    seconds.push((performance.now() - startMs) / 1000);
    await (await fetch(server.url + path)).arrayBuffer();
    megabytes.push(residentMb(server.process.child.pid!));
    await server.process.stop();
  }
  report.figure('From launch to healthy, bare', median(seconds), 's', { atMost: 1.3 });
  report.figure('Resident memory, idle after one tile', median(megabytes), 'MB', { atMost: 126 });
}

async function checkTiles({ name, url }: Row, tiles: Map<string, Uint8Array>): Promise<void> {
  for (const [path, data] of [...tiles].slice(0, 20)) {
    const body = await (await fetch(url + withKey(path), { headers: LOAD.headers })).arrayBuffer();
    if (!gunzipSync(data).equals(Buffer.from(body))) throw new Error(`${name} sent other bytes for ${path}.`);
  }
}

async function checkMetrics({ name, metricsUrl, rounds }: Row): Promise<void> {
  if (!metricsUrl) return;
  const lines = (await (await fetch(metricsUrl)).text()).matchAll(/^tile_requests_total\{.*\} (\d+)$/gm);
  const counted = [...lines].reduce((sum, [, count]) => sum + Number(count), 0);
  const made = rounds.reduce((sum, { requests }) => sum + requests, 0);
  if (counted < made) throw new Error(`${name} counted ${counted} of ${made} requests.`);
}

async function runRound(row: Row, paths: string[]): Promise<void> {
  const pid = row.process.child.pid!;
  const pids = [pid, ...descendantsOf(pid)];
  await wrkRound(row.url, paths, { ...LOAD, seconds: LEAD_IN_SECONDS });
  const beforeMs = cpuMsOf(pids);
  const round = await wrkRound(row.url, paths, LOAD);
  row.rounds.push({ ...round, cpuMicros: ((cpuMsOf(pids) - beforeMs) * 1000) / round.requests });
}

function reportRow(report: Report, { name, rounds }: Row): void {
  report.figure(name, median(rounds.map(({ rate }) => rate)), 'requests/s');
  report.figure(`${name}: p99`, median(rounds.map(({ p99Ms }) => p99Ms)), 'ms');
  report.figure(`${name}: CPU for a request`, median(rounds.map(({ cpuMicros }) => cpuMicros)), 'µs');
}

const ratioOf = (row: Row, peer: Row) => median(row.rounds.map(({ rate }, i) => rate / peer.rounds[i]!.rate));

export async function run(report: Report): Promise<void> {
  const folder = scratchFolder();
  const tiles = layOutTiles(folder);
  const paths = [...tiles.keys()].map(withKey);
  report.figure(
    'Mean size of a tile',
    [...tiles.values()].reduce((sum, { length }) => sum + length, 0) / tiles.size,
    'B',
  );
  await measureStart(report, folder, paths[0]!);

  const collector = await startCollector();
  try {
    const rows: Row[] = [];
    const add = async (name: string, starting: Promise<Server>) => {
      const row: Row = { name, ...(await starting), rounds: [] };
      rows.push(row);
      return row;
    };
    const clustered = { redisUrl: (await startRedis()).url, collectorUrl: collector.url };
    const gl = await add('tileserver-gl-light 5.6', startTileserverGl(folder));
    const nginx = await add('nginx, static files, one worker', startNginx(folder));
    const deployed = await add('Cached', startOurs(folder));
    const bare = await add('Cached, bare', startOurs(folder, { isBare: true }));
    const traced = await add('Cached, with the limit in Redis and 1% of traces', startOurs(folder, clustered));
    const workers = await add('Cached, with two workers', startOurs(folder, { flags: ['--workers', '2'] }));
    const uncached = await add('Uncached, in one process', startOurs(folder, { isCached: false }));
    const split = await add('Uncached, over gRPC', startOurs(folder, { isCached: false, flags: ['--split'] }));

    for (const row of rows) {
      await checkTiles(row, tiles);
      await wrkRound(row.url, paths, { ...LOAD, seconds: WARM_UP_SECONDS });
    }
    for (let round = 0; round < ROUNDS; round++) {
      for (const row of round % 2 ? rows.toReversed() : rows) await runRound(row, paths);
    }
    for (const row of rows) await checkMetrics(row);
    if (collector.spans.length === 0) throw new Error('No trace reached the collector.');

    for (const row of rows) reportRow(report, row);
    const compare = (row: Row, peer: Row, target?: Target) =>
      report.figure(`${row.name}, to ${peer.name.split(',')[0]}`, ratioOf(row, peer), '×', target);
    compare(deployed, nginx, { atLeast: 0.55 });
    for (const row of [bare, traced, workers]) compare(row, nginx);
    for (const row of [deployed, uncached]) compare(row, gl);
    compare(split, gl, { atLeast: 12 });
    report.figure('What metrics and a key cost', 100 * (1 - ratioOf(deployed, bare)), '%', { atMost: 15 });
    report.figure('The same with Redis and traces', 100 * (1 - ratioOf(traced, bare)), '%', { atMost: 25 });
  } finally {
    collector.close();
  }
}
