// Raster tiles over HTTP, beside MapLibre GL JS in headless Chromium with WebGL in software. Both draw the 512 px tiles
// of Monaco at z14 to z16 with OSM Bright and encode them as PNG, from the same vector tiles on the same cores.
// Our response cache is off, so each request is a render. Both sides first draw every tile once, and keep what they
// have parsed. Chromium gets one page, then one for each core, and its better rate counts. The sides take turns over
// several rounds, and the median counts. Memory is that of one worker over a long run. For a quick look, shorten the
// two with TILEWRIGHT_BENCH_ROUNDS and TILEWRIGHT_BENCH_RENDERS.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { performance } from 'node:perf_hooks';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { findProgram, launchStockChromium, runCli, scratchFolder, sharedData, startServer } from '#tools/testbed';
import { formatCoord, tileRanges, type Bounds, type TileCoord } from '#libs/geo/tile';
import { openMapPage, type DrawTile } from '../render/chromium.js';
import { childrenCpuMs, descendantsOf, residentMb } from '../render/processes.js';
import type { Report } from '../report.js';
import { median, quantile } from '../statistics.js';

const MONACO: Bounds = [7.409, 43.725, 7.439, 43.751];
const CORES = availableParallelism();
const ROUNDS = Number(process.env.TILEWRIGHT_BENCH_ROUNDS ?? 3);
const LONG_RUN_RENDERS = Number(process.env.TILEWRIGHT_BENCH_RENDERS ?? 5000);

/** Once through the tiles takes us under a second, which is too short to time. */
const OUR_REPEATS = 4;

/** Each draws one tile at a time. */
type Lanes = DrawTile[];

interface Pass {
  tilesPerSec: number;
  cpuMsPerTile: number;
  latenciesMs: number[];
}

function tilesOf(zoom: number): TileCoord[] {
  const { z, minX, maxX, minY, maxY } = tileRanges(MONACO, zoom)[0]!;
  const span = (first: number, last: number) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
  return span(minX, maxX).flatMap((x) => span(minY, maxY).map((y) => ({ z, x, y })));
}

const TILES = [14, 15, 16].flatMap(tilesOf);

async function buildMonaco(): Promise<string> {
  const archive = path.join(scratchFolder(), 'monaco.mbtiles');
  const { status, stderr } = await runCli(['build', sharedData('osm/monaco.osm.pbf'), '--output', archive]);
  if (status !== 0) throw new Error(`Could not build Monaco:\n${stderr}`);
  return archive;
}

async function startRenderer(archive: string, workers: number) {
  const toml = `fonts = ${JSON.stringify(sharedData('fonts'))}
    cache = { enabled = false }
    render = { pool_size = ${workers} }
    sources = [{ id = "monaco", type = "mbtiles", path = ${JSON.stringify(archive)} }]
    styles = [{ id = "bright", source = "monaco", path = ${JSON.stringify(sharedData('styles/osm-bright/style.json'))} }]`;
  const server = await startServer(['--config', 'config.toml'], { cwd: scratchFolder({ 'config.toml': toml }) });
  const sizes: number[] = [];
  const draw: DrawTile = async (coord) => {
    // fetch would take a noticeable share of the cores from the workers.
    const request = http.get(`${server.url}/styles/bright/512/${formatCoord(coord)}.png`);
    const [response] = (await once(request, 'response')) as [http.IncomingMessage];
    await once(response.resume(), 'end');
    // An error is sent with no-store. So is a picture that lacks something, which would be quicker than a whole one.
    if (response.headers['cache-control'] === 'no-store') throw new Error(`A render failed:\n${server.process.stderr}`);
    sizes.push(Number(response.headers['content-length']));
  };
  // With two requests for each worker, none waits for its client.
  return { server, draw, sizes, lanes: Array<DrawTile>(2 * workers).fill(draw) };
}

async function pass(lanes: Lanes, tiles = TILES): Promise<Pass> {
  const remaining = tiles.values();
  const latenciesMs: number[] = [];
  const [startCpuMs, startMs] = [childrenCpuMs(), performance.now()];
  await Promise.all(
    lanes.map(async (draw) => {
      for (const coord of remaining) {
        const askedMs = performance.now();
        await draw(coord);
        latenciesMs.push(performance.now() - askedMs);
      }
    }),
  );
  const tilesPerSec = (1000 * tiles.length) / (performance.now() - startMs);
  return { tilesPerSec, cpuMsPerTile: (childrenCpuMs() - startCpuMs) / tiles.length, latenciesMs };
}

function summary(passes: Pass[]): Pass {
  return {
    tilesPerSec: median(passes.map(({ tilesPerSec }) => tilesPerSec)),
    cpuMsPerTile: median(passes.map(({ cpuMsPerTile }) => cpuMsPerTile)),
    latenciesMs: passes.flatMap(({ latenciesMs }) => latenciesMs),
  };
}

async function takeTurns<Name extends string>(sides: Record<Name, () => Promise<Pass>>): Promise<Record<Name, Pass>> {
  const entries = Object.entries<() => Promise<Pass>>(sides).map(([name, turn]) => ({
    name,
    turn,
    passes: [] as Pass[],
  }));
  for (let round = 0; round < ROUNDS; round++) for (const { turn, passes } of entries) passes.push(await turn());
  return Object.fromEntries(entries.map(({ name, passes }) => [name, summary(passes)])) as Record<Name, Pass>;
}

/** Every lane draws every tile, as any may get any later. */
async function warmUp(lanes: Lanes): Promise<void> {
  await Promise.all(lanes.map((lane) => pass([lane])));
}

/** It warms up each time, because workers let go of their tiles, and stop, while Chromium has its long turn. */
async function ourTurn(lanes: Lanes): Promise<Pass> {
  await warmUp(lanes);
  return pass(lanes, Array<TileCoord[]>(OUR_REPEATS).fill(TILES).flat());
}

/** What a second core adds here to work that shares nothing. Two cores may be two threads of one, and then add little. */
async function gainOfSecondCore(): Promise<number> {
  const data = fs.readFileSync(process.execPath).subarray(0, 20_000_000);
  const msFor = async (jobs: number) => {
    const startMs = performance.now();
    await Promise.all(Array.from({ length: jobs }, () => promisify(zlib.deflate)(data, { chunkSize: data.length })));
    return performance.now() - startMs;
  };
  const gains: number[] = [];
  while (gains.length < 5) gains.push((2 * (await msFor(1))) / (await msFor(2)));
  return median(gains);
}

async function measureMemory(report: Report, { server, lanes }: Awaited<ReturnType<typeof startRenderer>>) {
  const [worker] = descendantsOf(server.process.child.pid!);
  const samplesMb: number[] = [];
  for (let done = 0; done < LONG_RUN_RENDERS; done += TILES.length) {
    await pass(lanes);
    samplesMb.push(residentMb(worker!));
  }
  if (samplesMb.some(Number.isNaN)) throw new Error(`The worker was replaced:\n${server.process.stderr}`);
  const tenth = Math.ceil(samplesMb.length / 10);
  const growthMb = median(samplesMb.slice(-2 * tenth)) - median(samplesMb.slice(tenth, 3 * tenth));
  const renders = LONG_RUN_RENDERS.toLocaleString('en');
  report.figure(`A worker's most memory over ${renders} renders`, Math.max(...samplesMb), 'MB', { atMost: 300 });
  report.figure('Its growth from early in the run to the end', Math.max(0, growthMb), 'MB', { atMost: 15 });
}

export async function run(report: Report): Promise<void> {
  if (!findProgram('chromium')) return report.skipped('Raster tiles', 'needs chromium');
  const archive = await buildMonaco();
  const one = await startRenderer(archive, 1);
  const two = await startRenderer(archive, 2);
  const all = CORES === 2 ? two : await startRenderer(archive, CORES);

  const browser = await launchStockChromium();
  const pages: Lanes = [];
  let results;
  try {
    while (pages.length < CORES) pages.push(await openMapPage(browser, `${one.server.url}/styles/bright/style.json`));
    await warmUp(pages);
    results = await takeTurns({
      alone: () => ourTurn([one.draw]),
      oneWorker: () => ourTurn(one.lanes),
      twoWorkers: () => ourTurn(two.lanes),
      allCores: () => ourTurn(all.lanes),
      onePage: () => pass(pages.slice(0, 1)),
      allPages: () => pass(pages),
    });
  } finally {
    await browser.close();
  }

  const { alone, oneWorker, twoWorkers, allCores, onePage, allPages } = results;
  const peer = onePage.tilesPerSec > allPages.tilesPerSec ? onePage : allPages;
  report.figure(`MapLibre GL JS in Chromium, ${TILES.length} tiles`, peer.tilesPerSec, 'tiles/s');
  report.figure(`Tilewright, ${CORES} workers`, allCores.tilesPerSec, 'tiles/s');
  report.figure('Tilewright over Chromium', allCores.tilesPerSec / peer.tilesPerSec, '×', { atLeast: 5 });
  report.figure('CPU time for a tile, Chromium', peer.cpuMsPerTile, 'ms');
  report.figure('CPU time for a tile, Tilewright', allCores.cpuMsPerTile, 'ms');
  report.figure('Warm median, one request at a time', median(alone.latenciesMs), 'ms', { atMost: 50 });
  report.figure('Warm 95th percentile', quantile(alone.latenciesMs, 0.95), 'ms');
  report.figure('Two workers over one', twoWorkers.tilesPerSec / oneWorker.tilesPerSec, '×', { atLeast: 1.6 });
  report.figure('CPU time for a tile, with one worker', oneWorker.cpuMsPerTile, 'ms');
  report.figure('This machine: two threads of zlib over one', await gainOfSecondCore(), '×');
  report.figure('Median size of a tile', median(one.sizes) / 1000, 'kB');
  report.figure('Largest tile', quantile(one.sizes, 1) / 1000, 'kB');
  await measureMemory(report, one);
}
