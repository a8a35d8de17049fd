// The flags with which `copy` and `inspect` open a source.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { addConfigOptions, oneMore, wholeNumber, type ConfigOptions } from '../options.js';

export interface SourceOptions extends ConfigOptions {
  data?: string[];
  sourceType?: string;
  format?: 'png' | 'jpg' | 'webp' | 'pbf' | 'mlt';
  tileSize?: 256 | 512;
  scale?: number;
  lang?: string;
  dpi?: number;
  crs?: string;
  tileGrid?: string;
  table?: string;
}

export const SOURCE_HELP = 'a file, folder or URL, the id of a source, or a style: its file or style:ID';

function tileSize(text: string): number {
  if (text === '256' || text === '512') return Number(text);
  throw new InvalidArgumentError('Give 256 or 512.');
}

export function addSourceOptions(command: Command): Command {
  return addConfigOptions(command)
    .option('--data <input>', 'a file, folder or URL for a style to draw; can be repeated', oneMore)
    .option('--source-type <type>', 'the type of the source, where its name does not tell it')
    .addOption(
      new Option('--format <format>', 'of the images of a style or a GeoTIFF, or of vector tiles').choices([
        'png',
        'jpg',
        'webp',
        'pbf',
        'mlt',
      ]),
    )
    .option('--tile-size <pixels>', 'of the tiles of a style or a GeoTIFF: 256 or 512', tileSize)
    .option('--scale <ratio>', "the pixel ratio of a style's tiles", wholeNumber(1))
    .option('--lang <code>', "the language of a style's labels")
    .option('--crs <system>', 'the coordinate system of a file, in place of its own, such as EPSG:27700')
    .option('--tile-grid <name>', 'the grid to cut data on, or that stored tiles are on: a name or an OGC file')
    .option('--table <name>', 'the one table of a GeoPackage, or shapefile of a zip, to read')
    .option('--dpi <number>', 'the resolution at which a GeoPDF is drawn', wholeNumber(1));
}
