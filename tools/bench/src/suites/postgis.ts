// Uncached tiles from a PostGIS table of a million points, beside pgbench running the very statement that the server
// does, prepared, for the same tiles over as many connections. wrk asks for gzip, as a browser does, so the server also
// compresses what pgbench only receives. The two take turns over several rounds, and the median counts.
//
// Three things would flatter the server, and are taken out:
// - Its sessions last, where pgbench opens new ones, which must load PostGIS. So pgbench's first seconds do not count.
// - glibc hands freed memory back to the kernel after each query, until a process has once freed a large block. A
//   session that has made a large tile is so spared a hundred page faults on each tile of 22 kB. See `MALLOC`.
// - Requests that meet for one tile share a query. So the server's queries are counted, and not wrk's answers.
import fs from 'node:fs';
import path from 'node:path';
import { Database, settingsOfUrl, TableTileQuery, type PublishedTable } from '#libs/tiles/postgis';
import {
  findProgram,
  freePort,
  runToEnd,
  scratchFolder,
  startPostgres,
  startServer,
  type TestServer,
} from '#tools/testbed';
import { formatCoord, tileRanges, type Bounds, type TileCoord } from '#libs/geo/tile';
import { cpuMsOf } from '../render/processes.js';
import type { Report } from '../report.js';
import { median } from '../statistics.js';
import { wrkRound } from '../wrk.js';

const ROUNDS = 3;

const LOAD = { seconds: 4, connections: 8 };
const SERVER_WARM_SECS = 8;
const PGBENCH_WARM_SECS = 2;

/** The most that glibc would raise these to by itself, for every session from its start. */
const MALLOC = { MALLOC_MMAP_THRESHOLD_: String(32 * 2 ** 20), MALLOC_TRIM_THRESHOLD_: String(64 * 2 ** 20) };

/** pgbench takes at most 128 scripts. */
const TILES = 36;
/** Small tiles come first, as only they are many enough to have the server's code compiled. */
const ZOOMS = [
  { z: 12, atLeast: 0.6 },
  { z: 10, atLeast: 0.8 },
  { z: 9, atLeast: 0.8 },
];

const TABLE = `
  SELECT setseed(0.5);
  CREATE TABLE points AS
    SELECT n AS id, 'Place ' || n AS name, n % 12 AS kind,
      ST_Point(5 + random() * 15, 42 + random() * 10, 4326)::geometry(Point, 4326) AS geom
    FROM generate_series(1, 1000000) AS n;
  CREATE INDEX points_geom ON points USING gist (geom);
  VACUUM ANALYZE points;`;

/** Well inside the points. */
const AREA: Bounds = [7, 43, 18, 51];

function tilesAt(z: number): TileCoord[] {
  const { minX, minY } = tileRanges(AREA, z)[0]!;
  const side = Math.sqrt(TILES);
  return Array.from({ length: TILES }, (_, i) => ({ z, x: minX + (i % side), y: minY + Math.floor(i / side) }));
}

async function queryOfServer(url: string): Promise<TableTileQuery> {
  const { settings, id } = settingsOfUrl(`${url}?table=points`);
  const database = new Database(settings);
  await database.scan();
  await database.close();
  return new TableTileQuery(database.require(id) as PublishedTable);
}

/** A script for each tile. Their parameters are variables, since a script can set only numbers itself. */
function pgbenchFlags(query: TableTileQuery, tiles: TileCoord[]): string[] {
  const folder = scratchFolder();
  return tiles.flatMap((coord, tile) => {
    const { text, values = [] } = query.statementFor(coord)!;
    const file = path.join(folder, `${tile}.sql`);
    fs.writeFileSync(file, `${text.replace(/\$(\d+)/g, `:tile${tile}_$1`)};`);
    return ['-f', file, ...values.flatMap((value, i) => ['-D', `tile${tile}_${i + 1}=${String(value)}`])];
  });
}

async function pgbench(url: string, scripts: string[]): Promise<number> {
  const flags = ['--no-vacuum', '--protocol=prepared', '--progress=1', `--client=${LOAD.connections}`];
  const time = `--time=${PGBENCH_WARM_SECS + LOAD.seconds}`;
  const { stderr, status } = await runToEnd(findProgram('pgbench')!, [...flags, time, ...scripts, url]);
  const rates = [...stderr.matchAll(/^progress: ([\d.]+) s, ([\d.]+) tps/gm)]
    .filter(([, secs]) => Number(secs) > PGBENCH_WARM_SECS + 0.5)
    .map(([, , rate]) => Number(rate));
  if (status !== 0 || rates.length === 0) throw new Error(`pgbench failed:\n${stderr}`);
  return rates.reduce((sum, rate) => sum + rate) / rates.length;
}

/** How many tiles the server has read from the database. */
async function queriesSoFar(metricsPort: number): Promise<number> {
  const metrics = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
  return Number(/^source_read_duration_seconds_count\{.*"found".*\} (\d+)/m.exec(metrics)?.[1] ?? 0);
}

async function measureServer(server: TestServer, metricsPort: number, paths: string[]) {
  const cpuMs = () => cpuMsOf([server.process.child.pid!]);
  const before = { queries: await queriesSoFar(metricsPort), cpuMs: cpuMs() };
  const { requests, rate } = await wrkRound(server.url, paths, LOAD);
  const cpuMsEach = (cpuMs() - before.cpuMs) / requests;
  const queries = (await queriesSoFar(metricsPort)) - before.queries;
  if (queries === 0) throw new Error('The metrics of the server count no reads.');
  return { ours: (rate * Math.min(queries, requests)) / requests, cpuMsEach };
}

export async function run(report: Report): Promise<void> {
  if (!findProgram('initdb') || !findProgram('pgbench')) return report.skipped('PostGIS tiles', 'needs PostgreSQL');
  // The server turns JIT off for its own sessions, and its one statement soon settles on a generic plan. pgbench has a
  // statement for each tile, and would plan them again and again, so both get these settings.
  const settings = { shared_buffers: '256MB', jit: 'off', plan_cache_mode: 'force_generic_plan' };
  const postgres = await startPostgres({ sql: TABLE, settings, env: MALLOC });
  const metricsPort = await freePort();
  const config = `cache.enabled = false\ntelemetry.prometheus_bind = "127.0.0.1:${metricsPort}"`;
  const cwd = scratchFolder({ 'uncached.toml': config });
  const server = await startServer(['--config', 'uncached.toml', postgres.url, '--auto-bounds', 'skip'], { cwd });
  const query = await queryOfServer(postgres.url);

  for (const { z, atLeast } of ZOOMS) {
    const tiles = tilesAt(z);
    const paths = tiles.map((coord) => `/points/${formatCoord(coord)}`);
    const scripts = pgbenchFlags(query, tiles);
    await wrkRound(server.url, paths, { ...LOAD, seconds: SERVER_WARM_SECS });
    const rounds: { theirs: number; ours: number; cpuMsEach: number }[] = [];
    while (rounds.length < ROUNDS) {
      const theirs = await pgbench(postgres.url, scripts);
      rounds.push({ theirs, ...(await measureServer(server, metricsPort, paths)) });
    }
    const kilobytes = (await (await server.fetch(paths[0]!)).arrayBuffer()).byteLength / 1000;
    const label = `Zoom ${z}, ${kilobytes.toPrecision(2)} kB a tile`;
    report.figure(`${label}: pgbench`, median(rounds.map(({ theirs }) => theirs)), 'queries/s');
    report.figure(`${label}: Tilewright`, median(rounds.map(({ ours }) => ours)), 'queries/s');
    report.figure(`${label}: CPU of Tilewright`, median(rounds.map(({ cpuMsEach }) => cpuMsEach)), 'ms each');
    report.figure(`${label}: to pgbench`, median(rounds.map(({ ours, theirs }) => ours / theirs)), '×', { atLeast });
  }
}
