// Uncached tiles from a PostGIS table of a million points, beside pgbench running the very statement that the server
// does, prepared, for the same tiles over as many connections. wrk asks for gzip, as a browser does, so the server also
// compresses what pgbench only receives. The two take turns over several rounds, and the median counts.
import fs from 'node:fs';
import path from 'node:path';
import { Database, settingsOfUrl, TableTileQuery, type PublishedTable } from '#libs/tiles/postgis';
import { findProgram, runToEnd, scratchFolder, startPostgres, startServer } from '#tools/testbed';
import { formatCoord, tileRanges, type Bounds, type TileCoord } from '#libs/geo/tile';
import type { Report } from '../report.js';
import { median } from '../statistics.js';
import { wrk } from '../wrk.js';

const ROUNDS = 3;

/** Each run of pgbench starts new sessions, which must load PostGIS. Few connections and long runs keep that small. */
const LOAD = { seconds: 8, connections: 8 };

/** pgbench takes at most 128 scripts. */
const TILES = 36;
const ZOOMS = [9, 10, 12];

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
  const flags = ['--no-vacuum', '--protocol=prepared', `--client=${LOAD.connections}`, `--time=${LOAD.seconds}`];
  const { stdout, stderr, status } = await runToEnd(findProgram('pgbench')!, [...flags, ...scripts, url]);
  const rate = /^tps = ([\d.]+)/m.exec(stdout)?.[1];
  if (status !== 0 || !rate) throw new Error(`pgbench failed:\n${stderr}`);
  return Number(rate);
}

export async function run(report: Report): Promise<void> {
  if (!findProgram('initdb') || !findProgram('pgbench')) return report.skipped('PostGIS tiles', 'needs PostgreSQL');
  // The server turns JIT off for its own sessions, and its one statement soon settles on a generic plan. pgbench has a
  // statement for each tile, and would plan them again and again, so both get these settings.
  const settings = { shared_buffers: '256MB', jit: 'off', plan_cache_mode: 'force_generic_plan' };
  const postgres = await startPostgres({ sql: TABLE, settings });
  const cwd = scratchFolder({ 'uncached.toml': '[cache]\nenabled = false' });
  const server = await startServer(['--config', 'uncached.toml', postgres.url, '--auto-bounds', 'skip'], { cwd });
  const query = await queryOfServer(postgres.url);

  for (const z of ZOOMS) {
    const tiles = tilesAt(z);
    const paths = tiles.map((coord) => `/points/${formatCoord(coord)}`);
    const scripts = pgbenchFlags(query, tiles);
    const rounds: { theirs: number; ours: number }[] = [];
    // A first round warms both up, and does not count.
    for (let round = 0; round <= ROUNDS; round++) {
      const rates = { theirs: await pgbench(postgres.url, scripts), ours: await wrk(server.url, paths, LOAD) };
      if (round > 0) rounds.push(rates);
    }
    const kilobytes = (await (await server.fetch(paths[0]!)).arrayBuffer()).byteLength / 1000;
    const label = `Zoom ${z}, ${kilobytes.toPrecision(2)} kB a tile`;
    report.figure(`${label}: pgbench`, median(rounds.map(({ theirs }) => theirs)), 'queries/s');
    report.figure(`${label}: Tilewright`, median(rounds.map(({ ours }) => ours)), 'requests/s');
    report.figure(`${label}: to pgbench`, median(rounds.map(({ ours, theirs }) => ours / theirs)), '×', {
      atLeast: 0.8,
    });
  }
}
