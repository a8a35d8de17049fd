// Raster tiles of 512 px over HTTP. The response cache is off, so each request is a render. The sides take turns over
// several rounds, after one to warm up, and the median counts.
//
// - "Warm" is Monaco at z14 to z16 with OSM Bright, over and over: the workers keep what they have decoded and laid out.
// - "First time" is screens of 4 by 3 tiles, three at once, in Monaco and the towns of Malta at z13 to z17. Each round
//   has its own copy of the source, so the workers have loaded the style and none of those tiles.
// - MapLibre GL JS draws half of the warm tiles in headless Chromium, with WebGL in software, and encodes them as PNG.
//   It gets one page, then one for each core, once each, and its better rate counts.
// - Memory is that of a new worker over a long run of the warm tiles.
//
// TILEWRIGHT_BENCH_CHECKOUT names another built checkout, whose worker then takes its turns too. For a quick look, set
// TILEWRIGHT_BENCH_ROUNDS, and TILEWRIGHT_BENCH_RENDERS for the long run. At 0 that leaves out Chromium as well.
import fs from 'node:fs';
import { availableParallelism } from 'node:os';
import { performance } from 'node:perf_hooks';
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { findProgram, launchStockChromium } from '#tools/testbed';
import type { TileCoord } from '#libs/geo/tile';
import { openMapPage, type DrawTile } from '../render/chromium.js';
import { residentMb } from '../render/processes.js';
import { buildExtract, pass, Renderer, tilesIn, type RendererPass, type Work } from '../render/renderer.js';
import type { Report } from '../report.js';
import { median, quantile } from '../statistics.js';

const CORES = availableParallelism();
const ROUNDS = Number(process.env.TILEWRIGHT_BENCH_ROUNDS ?? 5);
const LONG_RUN_RENDERS = Number(process.env.TILEWRIGHT_BENCH_RENDERS ?? 3000);
const CHECKOUT = process.env.TILEWRIGHT_BENCH_CHECKOUT;

const MONACO = [14, 15, 16].flatMap((zoom) => tilesIn([7.409, 43.725, 7.439, 43.751], zoom)).map((coord) => [coord]);

/** Two requests for each of two workers, so that none waits for its client. */
const WARM: Work = { style: 'monaco0-bright', batches: [...MONACO, ...MONACO], clients: 4 };

function screenAt(lon: number, lat: number, zoom: number): TileCoord[] {
  const { z, x, y } = tilesIn([lon, lat, lon + 1e-6, lat + 1e-6], zoom)[0]!;
  return [-1, 0, 1].flatMap((down) => [-2, -1, 0, 1].map((right) => ({ z, x: x + right, y: y + down })));
}

const MONACO_SCREENS = [screenAt(7.425, 43.737, 15), screenAt(7.42, 43.733, 16), screenAt(7.428, 43.74, 17)];
const MALTA_SCREENS = [
  screenAt(14.45, 35.89, 13),
  screenAt(14.49, 35.89, 14),
  screenAt(14.5, 35.91, 15),
  screenAt(14.513, 35.898, 16),
  screenAt(14.465, 35.897, 17),
];

const firstTime = (style: string, batches: TileCoord[][]): Work => ({ style, batches, clients: 3 });

const SCENES: Record<string, (round: number) => Work> = {
  'Monaco, OSM Bright, warm': () => WARM,
  'Malta, OSM Bright, first time': (round) => firstTime(`malta${round}-bright`, MALTA_SCREENS),
  'Malta, built-in style, first time': (round) => firstTime(`malta${round}-light`, MALTA_SCREENS),
  'Monaco, OSM Bright, first time': (round) => firstTime(`monaco${round}-bright`, MONACO_SCREENS),
};

type Figure = Exclude<keyof RendererPass, 'latenciesMs'>;
const medianOf = (passes: RendererPass[], figure: Figure) => median(passes.map((one) => one[figure]));
const ratioOf = (passes: RendererPass[], others: RendererPass[], figure: Figure) =>
  median(passes.map((one, round) => one[figure] / others[round]![figure]));

/** Tiles that have each worker load the style, its sprite and its glyphs, and none of the data that is timed. */
function overviewOf({ batches }: Work): TileCoord[] {
  const { z, x, y } = batches[0]![0]!;
  return [9, 10, 11, 12].map((zoom) => ({ z: zoom, x: x >> (z - zoom), y: y >> (z - zoom) }));
}

/** The passes of each renderer. Round 0 warms up. */
async function takeTurns(renderers: Renderer[], workOf: (round: number) => Work): Promise<RendererPass[][]> {
  const passes = renderers.map((): RendererPass[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    const work = workOf(round);
    for (const [side, renderer] of renderers.entries()) {
      await renderer.pass({ ...work, batches: [overviewOf(work)] });
      passes[side]!.push(await renderer.pass(work));
    }
  }
  return passes.map((all) => all.slice(1));
}

async function measureScenes(report: Report, renderers: Renderer[]): Promise<void> {
  for (const [scene, workOf] of Object.entries(SCENES)) {
    const [one = [], two = [], other] = await takeTurns(renderers, workOf);
    const figure = (what: string, ...rest: [number, string, { atLeast?: number; atMost?: number }?]) =>
      report.figure(`${scene}: ${what}`, ...rest);
    figure('CPU for a tile in the worker', medianOf(one, 'workerCpuMs'), 'ms');
    if (other) {
      figure('the same in the other checkout', medianOf(other, 'workerCpuMs'), 'ms');
      figure('ours over that', ratioOf(one, other, 'workerCpuMs'), '×', { atMost: 0.6 });
      figure("our PNG's size over that checkout's", ratioOf(one, other, 'bytes'), '×');
    }
    figure('CPU for a tile in two workers', medianOf(two, 'workerCpuMs'), 'ms');
    figure('CPU for a tile in the server', medianOf(two, 'serverCpuMs'), 'ms');
    figure('two workers', medianOf(two, 'tilesPerSec'), 'tiles/s');
    figure('two workers over one', ratioOf(two, one, 'tilesPerSec'), '×', { atLeast: 1.6 });
  }
}

async function measureFormats(report: Report, renderer: Renderer): Promise<void> {
  const work = firstTime('malta0-bright', MALTA_SCREENS);
  await renderer.pass({ ...work, format: 'jpg' });
  for (const format of ['png', 'webp', 'jpg']) {
    const { bytes, workerCpuMs } = await renderer.pass({ ...work, format });
    report.figure(`Malta, OSM Bright, warm, as ${format}: mean size`, bytes / 1000, 'kB');
    report.figure(`Malta, OSM Bright, warm, as ${format}: CPU for a tile in the worker`, workerCpuMs, 'ms');
  }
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

async function measureChromium(report: Report, renderer: Renderer): Promise<void> {
  if (!findProgram('chromium')) return report.skipped('MapLibre GL JS in Chromium', 'needs chromium');
  const browser = await launchStockChromium();
  const tiles = MONACO.filter((_, index) => index % 2 === 0);
  const pages: DrawTile[] = [];
  const rates: number[] = [];
  try {
    const styleUrl = `${renderer.server.url}/styles/${WARM.style}/style.json`;
    while (pages.length < CORES) pages.push(await openMapPage(browser, styleUrl));
    // Every page draws every tile, as any may get any later.
    await Promise.all(pages.map((page) => pass([page], tiles)));
    for (const lanes of [pages.slice(0, 1), pages]) rates.push((await pass(lanes, tiles)).tilesPerSec);
  } finally {
    await browser.close();
  }
  const work = { ...WARM, batches: Array<TileCoord[][]>(6).fill(tiles).flat(), clients: 2 * CORES };
  await renderer.pass(work);
  const [theirs, ours] = [Math.max(...rates), (await renderer.pass(work)).tilesPerSec];
  report.figure(`MapLibre GL JS in Chromium, ${tiles.length} warm tiles`, theirs, 'tiles/s');
  report.figure(`Tilewright with ${CORES} workers over Chromium`, ours / theirs, '×', { atLeast: 5 });
}

async function measureMemory(report: Report, renderer: Renderer): Promise<void> {
  const samplesMb: number[] = [];
  let worker: number | undefined;
  for (let done = 0; done < LONG_RUN_RENDERS; done += MONACO.length) {
    await renderer.pass({ ...WARM, batches: MONACO });
    samplesMb.push(residentMb((worker ??= renderer.workerPids[0]!)));
  }
  if (samplesMb.some(Number.isNaN)) throw new Error(`The worker was replaced:\n${renderer.server.process.stderr}`);
  const tenth = Math.ceil(samplesMb.length / 10);
  const growthMb = median(samplesMb.slice(-2 * tenth)) - median(samplesMb.slice(tenth, 3 * tenth));
  const renders = LONG_RUN_RENDERS.toLocaleString('en');
  report.figure(`A worker's most memory over ${renders} renders`, Math.max(...samplesMb), 'MB', { atMost: 300 });
  report.figure('Its growth from early in the run to the end', Math.max(0, growthMb), 'MB', { atMost: 15 });
}

export async function run(report: Report): Promise<void> {
  const archives: Record<string, string> = {};
  for (const name of ['monaco', 'malta']) {
    const archive = await buildExtract(name);
    for (let round = 0; round <= ROUNDS; round++) archives[`${name}${round}`] = archive;
  }
  const [one, two] = [await Renderer.start(archives, 1), await Renderer.start(archives, 2)];
  await measureScenes(report, CHECKOUT ? [one, two, await Renderer.start(archives, 1, CHECKOUT)] : [one, two]);
  report.figure("The one worker's memory after all of that", residentMb(one.workerPids[0]!), 'MB');
  report.figure('This machine: two threads of zlib over one', await gainOfSecondCore(), '×');

  const { latenciesMs } = await one.pass({ ...WARM, clients: 1 });
  report.figure('Warm median, one request at a time', median(latenciesMs), 'ms', { atMost: 50 });
  report.figure('Warm 95th percentile', quantile(latenciesMs, 0.95), 'ms');
  await measureFormats(report, one);
  if (LONG_RUN_RENDERS === 0) return;
  await measureMemory(report, await Renderer.start(archives, 1));
  await measureChromium(report, CORES === 2 ? two : await Renderer.start(archives, CORES));
}
