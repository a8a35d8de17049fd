import type { Packed, TileCoord, TileMetadata, TileRange } from '#libs/geo/tile';
import type { TileHistory } from '#libs/tiles/history';

/** A tile as it is stored. */
export interface Tile extends Packed {
  /** The source's own validator for this tile, where it has one. */
  etag?: string;
}

/** Which feature lies under each cell of a tile: https://github.com/mapbox/utfgrid-spec. */
export interface UtfGrid {
  grid: string[];
  keys: string[];
  /** By key. */
  data?: Record<string, unknown>;
}

export interface TileOptions {
  signal?: AbortSignal;
  /** The request's query, for sources that take parameters. */
  params?: Record<string, unknown>;
  /** The same as it was written, in which a long number has all its digits. */
  paramsJson?: string;
}

/**
 * One opened version of a tileset. When its content is replaced it does not follow: `isCurrent` turns false, a read
 * that can no longer be answered from this version fails with `source_changed`, and its owner opens it again.
 */
export interface TileSource {
  readonly metadata: TileMetadata;
  /** Differs whenever the content may. Processes that read the same content give the same version. */
  readonly version: string;
  /**
   * Of a tileset that takes updates, and of what is made of one.
   * @internal
   */
  readonly history?: TileHistory;
  /** What is wrong but does not stop the source from serving, each with its remedy. */
  readonly warnings?: readonly string[];
  /** Whether `params` change a tile. */
  readonly takesParams?: boolean;
  /** For content that changes under one version. 0 forbids caching. */
  readonly cacheTtlSecs?: number;
  /** How many files it keeps open, for an owner that bounds them. Taken to be 1 when absent. */
  readonly openFiles?: number;

  /** Undefined when there is no such tile. A failure is a `TilewrightError`, never undefined. */
  getTile(coord: TileCoord, options?: TileOptions): Promise<Tile | undefined>;
  /** Present only on a source that has UTFGrids. Undefined where it has none for that tile. */
  getGrid?(coord: TileCoord, options?: TileOptions): Promise<UtfGrid | undefined>;
  isCurrent?(): Promise<boolean>;
  close(): Promise<void>;
}

/** A source that knows which tiles it has, so that a copy need not ask for each one that might exist. */
export interface ListsTiles {
  /** Where in `range` it has a tile or a grid, in batches. One version of a source always gives them in the same order. */
  listTiles(range: TileRange): AsyncIterable<TileCoord[]>;
}

export function listsTiles(source: TileSource): source is TileSource & ListsTiles {
  return 'listTiles' in source;
}

/** Says what to open. A `[[sources]]` entry of the config is one. */
export interface SourceSpec {
  /** A path or a URL. */
  path: string;
  /** By default, the type that recognises `path`. */
  type?: string;
  id?: string;
  /** Settings of one type, named as in the config. */
  [setting: string]: unknown;
}

export interface OpenOptions {
  /** Gives up opening. It has no effect on later reads. */
  signal?: AbortSignal;
  /** Where to keep copies of remote files that can only be read from disk. By default a temporary folder. */
  cacheFolder?: string;
  /** The limit for one request to another server. */
  timeoutMs?: number;
  /** How long a remote file is taken to be unchanged before `isCurrent` asks again. */
  recheckMs?: number;
}

export type OpenSource = (spec: SourceSpec, options: OpenOptions) => Promise<TileSource>;
