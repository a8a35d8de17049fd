// Which files the map takes, and who reads each.
import type { StyleSpecification } from 'maplibre-gl';
import type { TileGrid } from '#libs/geo/tile-grid';
import { allExtensionsOf, sourceTypes, type KnownSourceType } from '#libs/platform/config/source-types';
import type { Bounds, TileJson } from '../server/overview.js';
import type { Properties } from './colour-by.js';

interface Opened {
  /** Such as "12 features". */
  summary: string;
  /** What was left out or guessed. */
  notes: string[];
  close(): Promise<void> | void;
}

/** Data, ready to be drawn. Whatever it was, the map sees tiles. */
export interface OpenedTiles extends Opened {
  tilejson: TileJson;
  /** For features, which are cut on whichever grid the map has. An archive has only its own. */
  tileJsonOn?: (grid: TileGrid) => TileJson;
  /** East is past 180 where the data crosses the antimeridian. */
  extent: Bounds;
  /** The properties of its first features, where the browser holds them all. */
  readRows?: (limit: number) => Promise<Properties[]>;
}

export interface OpenedStyle extends Opened {
  style: StyleSpecification;
}

export type OpenedFile = OpenedTiles | OpenedStyle;

export interface OpenOptions {
  signal: AbortSignal;
  onProgress: (fraction: number) => void;
}

export interface Format {
  name: string;
  extensions: string[];
  open(file: File, options: OpenOptions): Promise<OpenedFile>;
}

function inWorker(name: 'GeoJSON' | 'CSV' | 'WKT' | 'Shapefile', extensions: string[]): Format {
  return {
    name,
    extensions,
    open: async (file, { signal }) =>
      (await import('./tiled-features.js')).openFeatures({ format: name, file }, signal),
  };
}

/** Workers have no XML parser, so these are read by the page, and only cut into tiles by a worker. */
function asXml(name: 'KML' | 'GPX', extensions: string[]): Format {
  async function open(file: File, { signal }: OpenOptions): Promise<OpenedFile> {
    const [{ readXml }, { openFeatures }] = await Promise.all([import('./read/xml.js'), import('./tiled-features.js')]);
    return openFeatures({ format: 'GeoJSON', file: new Blob([JSON.stringify(await readXml(name, file))]) }, signal);
  }
  return { name, extensions, open };
}

function onServer(type: KnownSourceType): Format {
  return {
    name: type.title ?? type.name,
    extensions: allExtensionsOf(type).map((extension) => extension.slice(1)),
    open: async (file, options) => (await import('./upload.js')).upload(file, options),
  };
}

const GEOJSON = inWorker('GeoJSON', ['geojson', 'geojsonl', 'geojsons', 'ndjson']);

async function openJson(file: File, options: OpenOptions): Promise<OpenedFile> {
  const { openStyle, readStyle } = await import('./style-file.js');
  const style = await readStyle(file);
  return style ? openStyle(style, options.signal) : GEOJSON.open(file, options);
}

const FORMATS: Format[] = [
  GEOJSON,
  { name: 'JSON', extensions: ['json'], open: openJson },
  inWorker('WKT', ['wkt']),
  inWorker('CSV', ['csv', 'tsv', 'txt']),
  inWorker('Shapefile', ['zip']),
  asXml('KML', ['kml', 'kmz']),
  asXml('GPX', ['gpx']),
  { name: 'PMTiles', extensions: ['pmtiles'], open: async (file) => (await import('./pmtiles.js')).openPmtiles(file) },
  ...sourceTypes.filter(({ name, isUploadable }) => isUploadable && name !== 'pmtiles').map(onServer),
];

const ADVICE: [name: RegExp, advice: string][] = [
  [/\.(shp|shx|dbf|prj|cpg)$/i, 'A shapefile is several files. Zip its .shp, .dbf, .shx and .prj, and drop the .zip.'],
  [/\.(xlsx?|ods)$/i, 'Save the sheet as CSV, and drop that.'],
  [/\.osm\.pbf$/i, 'An extract has to be built into tiles first. Drop it on the console, or run: tilewright FILE'],
];

export function formatOf(fileName: string): Format | undefined {
  return FORMATS.find(({ extensions }) => extensions.some((one) => fileName.toLowerCase().endsWith(`.${one}`)));
}

export function unsupported(fileName: string): Error {
  const known = FORMATS.map(({ extensions }) => `.${extensions[0]}`).join(', ');
  const advice = ADVICE.find(([name]) => name.test(fileName))?.[1];
  return new Error(advice ?? `The map does not take this kind of file. Drop one of ${known}.`);
}
