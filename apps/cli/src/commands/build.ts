import fs from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Bounds } from '#libs/geo/tile';
import type { BuildOptions } from '#libs/osm/tiler';
import { filesOf, localFilesOf } from '../building/files.js';
import { addRunFlags, profileOf, run, type RunFlags, type Running } from '../building/running.js';
import { wholeNumber } from '../options.js';

interface BuildFlags extends RunFlags {
  input?: string[];
  output?: string;
  downloads: string;

  bbox?: Bounds;
  minzoom?: number;
  maxzoom?: number;
  tileGrid?: string;
  waterPolygons?: string;
  world?: boolean;
  state?: string;
  qrank?: string;

  merge?: boolean;
  logTileTimings?: boolean;
  skipDiskCheck?: boolean;
}

/** These tune tilemaker's own stores and checks. They are taken, so that its command lines run as they are. */
const IGNORED_TILEMAKER_FLAGS = [
  'compact',
  'fast',
  'lazy-geometries',
  'materialize-geometries',
  'no-compress-nodes',
  'no-compress-ways',
  'shard-stores',
  'skip-integrity',
  'verbose',
];

function parseBox(text: string): Bounds {
  const sides = text.split(',').map((side) => Number(side.trim() || NaN));
  if (sides.length === 4 && sides.every(Number.isFinite)) return sides as Bounds;
  throw new InvalidArgumentError('Give west,south,east,north in degrees, such as 14.1,35.7,14.7,36.2.');
}

/** tilemaker reads these two unless it is told otherwise. So do the command lines that only it had. */
function withProfileOfFolder(flags: BuildFlags, log: (line: string) => void): BuildFlags {
  const isChosen = flags.process !== undefined || flags.config !== undefined;
  if (isChosen || !fs.existsSync('process.lua') || !fs.existsSync('config.json')) return flags;
  log('The profile is process.lua with config.json, of this folder. For the built-in one, add --process basemap.');
  return { ...flags, process: 'process.lua' };
}

function optionsOf(flags: BuildFlags): Omit<BuildOptions, 'inputs' | 'output'> {
  return {
    profile: profileOf(flags),
    bounds: flags.bbox,
    minZoom: flags.minzoom,
    maxZoom: flags.maxzoom,
    waterPolygonsFile: flags.waterPolygons,
    world: flags.world,
    searchIndexFile: flags.searchIndex,
    qrankFile: flags.qrank,
    stateFolder: flags.state,
    merges: flags.merge,
    logsTileTimings: flags.logTileTimings,
    skipsDiskCheck: flags.skipDiskCheck,
    keepsWork: true,
  };
}

async function build(names: string[], flags: BuildFlags, command: Command): Promise<void> {
  const { inputs, output } = filesOf(names, flags);
  if (output === undefined) {
    command.error("error: required option '-o, --output <file>' not specified", {
      code: 'commander.missingMandatoryOptionValue',
    });
  }
  const { buildTileset, describeSummary } = await import('#libs/osm/tiler');
  const isTilemakers = flags.output === undefined || inputs.length === 0;

  const work = async (running: Running) =>
    buildTileset({
      ...running,
      ...optionsOf(isTilemakers ? withProfileOfFolder(flags, running.onNotice) : flags),
      tileGrid: flags.tileGrid ? (await import('#libs/geo/tile-grid/settings')).gridNamed(flags.tileGrid) : undefined,
      inputs: await localFilesOf(inputs, flags, { signal: running.signal, onLog: running.onNotice }),
      output,
    });
  await run('build', { ...flags, output }, work, describeSummary);
}

export function addBuild(program: Command): void {
  const command = program
    .command('build')
    .description('make vector tiles from OpenStreetMap data')
    .argument('[inputs...]', '.osm.pbf or OSM XML files, or their URLs; without --output, the last is the output')
    .option('--input <files...>', 'more inputs')
    .option('-o, --output <file>', 'an .mbtiles or .pmtiles file, or a folder')
    .option('--merge', 'add to the tiles that the output has, in place of replacing it')
    .option('--process <file>', 'a tilemaker Lua profile or a JavaScript module (default: the built-in basemap)')
    .option('--config <file>', "the Lua profile's JSON layer config (default: config.json)")
    .option('--bbox <west,south,east,north>', 'make only the tiles that touch this box', parseBox)
    .option('--minzoom <zoom>', "leave out the profile's zooms below this", wholeNumber(0, 30))
    .option('--maxzoom <zoom>', "leave out the profile's zooms above this", wholeNumber(0, 30))
    .option('--tile-grid <name>', 'a grid other than Web Mercator: its name, or the file of an OGC tile matrix set')
    .option('--water-polygons <file>', "a shapefile or GeoJSON of the sea, in place of the input's coastline")
    .option('--world', 'put the world around the extract into the archive, to serve it elsewhere')
    .option('--search-index <file>', 'also write an index for place search')
    .option('--qrank <file>', 'a QRank CSV, to rank landmarks and search results by popularity')
    .option('--state <folder>', 'also keep what `update` needs to apply change files')
    .option('--skip-disk-check', 'build even where the disk seems too small')
    .option('--downloads <folder>', 'where inputs that are URLs are kept', '.tilewright/downloads')
    .option('--log-tile-timings', 'print how long each tile took')
    .action(build);
  addRunFlags(command);
  for (const flag of IGNORED_TILEMAKER_FLAGS) command.addOption(new Option(`--${flag}`).hideHelp());
}
