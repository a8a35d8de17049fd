import type { Bounds } from '#libs/geo/tile';
import type { OsmElement, Tagged, Tags } from './element.js';
import type { ExternalFeature, FeatureProperties } from './feature.js';
import type { Layer } from './layer.js';

export interface TilesetSettings {
  minZoom: number;
  maxZoom: number;
  name?: string;
  description?: string;
  version?: string;
  attribution?: string;
  /** Used when the build is given no box. */
  bounds?: Bounds;
  center?: [lon: number, lat: number, zoom: number];
  /** Writes OSM ids as feature ids. */
  includeIds?: boolean;
  /** Keeps those ids apart: each is ten times the OSM id, plus 1 for a node, 2 for a way and 3 for a relation. */
  typedIds?: boolean;
  /** `gzip` by default. PMTiles and most clients have no `deflate`, so that is stored as `gzip` too. */
  compression?: 'gzip' | 'deflate' | 'identity';
  /** From 1 to 9; 6 by default. */
  compressionLevel?: number;
  /** Doubles the precision of the last zoom. */
  highResolution?: boolean;
  /** More keys for the archive's metadata. */
  metadata?: Record<string, unknown>;
  /** More keys for the `metadata.json` of a local folder, such as the `tiles` that make it a TileJSON. */
  folderMetadata?: Record<string, unknown>;
}

/**
 * Which objects are worth a call: those with any `key` or `key=value` of the list. In a list of `~key` or
 * `~key=value`, those with any tag that is not listed.
 */
export type KeyFilter = readonly string[];

/**
 * Turns OSM objects into features. Each thread has its own instance and sees some of the objects, so a profile gives
 * the same tiles at any thread count as long as what it emits depends on the object alone.
 *
 * The hooks run in the order in which they stand here.
 */
export interface Profile {
  tileset: TilesetSettings;
  /** In the order in which a tile has them. */
  layers: readonly Layer[];
  /** Where the sea goes, which the engine makes from the coastline. Without this there is none. */
  sea?: FeatureProperties;
  /** Without a filter, every object with a tag is passed. A member of an accepted relation always is. */
  nodeKeys?: KeyFilter;
  /** Also filters multipolygons. */
  wayKeys?: KeyFilter;
  /** False leaves the search index to the profile's own entries. */
  indexesDefaults?: boolean;

  /** Asked of the first instance, before the others are made. They get a structured clone as `context.shared`. */
  share?(): unknown;

  /** Accepts a relation: it is then among its members' `parents`, and is passed to `relation`. */
  scanRelation?(relation: Tagged): boolean;
  /** Called for accepted relations that have ancestors, all of which are in `parents`. Returns tags to set. */
  postScanRelation?(relation: Tagged): Tags | undefined;

  node?(node: OsmElement): void;
  /** Ways, and multipolygon relations. */
  way?(way: OsmElement): void;
  /** Accepted relations, other than multipolygons. */
  relation?(relation: OsmElement): void;

  /** Asked of the first instance. What lies outside `bounds` may be left out. */
  externalFeatures?(bounds: Bounds): Iterable<ExternalFeature> | AsyncIterable<ExternalFeature>;

  /** Called on each instance when all is read: the time to close side files. */
  finish?(): void | Promise<void>;

  /**
   * The files that it has read, so that a build or an update knows when it has changed. A profile that has this calls
   * `context.willWrite`. One that lacks it is taken to write side files if it has `finish`.
   */
  filesRead?(): string[];
}

export interface ProfileContext {
  /** True for one instance, which is ready before any other is made. */
  isFirst: boolean;
  /** What the first instance's `share` returned. */
  shared?: unknown;
  /** Where side files with relative paths go. */
  folder: string;
  /** Where else relative paths are looked for: in an update, which throws side files away, the build's own folder. */
  inputFolder?: string;
  /** The profile is not trusted: it may reach no process, no network, and no file outside `folder` and its own. */
  sandbox: boolean;
  /** The QRank of a Wikidata id, where the build was given a list and the rank is 5000 or more. */
  qrankOf?: (wikidata: string) => number | undefined;
  /** To be called before a side file is written. A build that was killed while it read then reads all again. */
  willWrite?: () => void;
  /** Adds a line to the build's log. */
  log(line: string): void;
}

/** What a profile module exports as its default, unless it exports the profile itself. */
export type ProfileFactory = (context: ProfileContext) => Profile | Promise<Profile>;

/** Which profile a build uses. */
export type ProfileChoice =
  { kind: 'basemap' } | { kind: 'lua'; processFile: string; configFile: string } | { kind: 'javascript'; file: string };
