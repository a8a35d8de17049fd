import path from 'node:path';
import type { ProfileChoice } from '#libs/osm/profile';
import type { Bounds, TileGrid } from '#libs/geo/tile';

export type Phase = 'scan' | 'read' | 'tiles' | 'index' | 'write';

export interface Progress {
  phase: Phase;
  /** Of the whole call, from 0 to 1. */
  fraction: number;
}

/** How work is done. None of it changes the tiles that are made. */
export interface RunOptions {
  /** By default one for each core, as far as the memory allows. */
  threads?: number;
  /** What the process should stay within. By default from the container's limit. */
  memoryBytes?: number;
  /** Where the work files go. By default the system's temporary folder. */
  storeFolder?: string;
  /** Adds the tiles' features to those that the output has already, as tilemaker's `--merge` does. */
  merges?: boolean;
  /** Gives `onLog` a line for each tile, with the time that it took. */
  logsTileTimings?: boolean;
  /** For the names of drafts, which lie beside their outputs. */
  draftTag?: string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** What the profile prints. */
  onLog?: (line: string) => void;
  /** What the build has to say for itself, such as how much disk it needs. */
  onNotice?: (line: string) => void;
}

/** What is built. */
export interface ReadOptions {
  /** OSM files. Of objects that are in several, the first counts. */
  inputs: string[];
  /** `basemap` by default. */
  profile?: ProfileChoice;
  /** Only tiles that touch it are made. By default the profile's box, or else what the inputs cover. */
  bounds?: Bounds;
  /** Web Mercator by default. */
  tileGrid?: TileGrid;
  /** These narrow the profile's range. They are zooms of `tileGrid`. */
  minZoom?: number;
  maxZoom?: number;
  /** A shapefile or GeoJSON of the sea, to use in place of the coastline. */
  waterPolygonsFile?: string;
  /** Puts the world around the extract into the archive. */
  world?: boolean;
  searchIndexFile?: string;
  /** Gets what `updateTileset` needs. It takes one input. */
  stateFolder?: string;
  /** A CSV of Wikidata ids and their popularity, for points of interest and the search index. */
  qrankFile?: string;
  /** The profile is not trusted. JavaScript is then refused. */
  sandbox?: boolean;
  /** Where the profile's side files go. By default the current folder. */
  profileFolder?: string;
  /** Where else the profile's relative paths are looked for. */
  inputFolder?: string;
}

/** The options that shape the tiles, other than files of data. */
export type Shaping = Pick<
  ReadOptions,
  'profile' | 'bounds' | 'minZoom' | 'maxZoom' | 'tileGrid' | 'world' | 'sandbox'
>;

export function shapingOf({
  profile = { kind: 'basemap' },
  bounds,
  minZoom,
  maxZoom,
  tileGrid,
  world,
  sandbox,
}: ReadOptions): Shaping {
  const resolved = Object.entries(profile).map(([key, value]) => [key, key === 'kind' ? value : path.resolve(value)]);
  return { profile: Object.fromEntries(resolved) as ProfileChoice, bounds, minZoom, maxZoom, tileGrid, world, sandbox };
}
