import type { Packed, TileCoord, TileMetadata } from '#libs/tile';

/** A tile as it is stored. */
export interface Tile extends Packed {
  /** The source's own validator for this tile, where it has one. */
  etag?: string;
}

export interface TileOptions {
  signal?: AbortSignal;
  /** The request's query, for sources that take parameters. */
  params?: Record<string, unknown>;
}

/**
 * One opened version of a tileset. When its content is replaced it does not follow: `isCurrent` turns false, a read
 * that can no longer be answered from this version fails with `source_changed`, and its owner opens it again.
 */
export interface TileSource {
  readonly metadata: TileMetadata;
  /** Differs whenever the content may. Processes that read the same content give the same version. */
  readonly version: string;
  /** What is wrong but does not stop the source from serving, each with its remedy. */
  readonly warnings?: readonly string[];
  /** Whether `params` change a tile. */
  readonly takesParams?: boolean;
  /** For content that changes under one version. 0 forbids caching. */
  readonly cacheTtlSecs?: number;

  /** Undefined when there is no such tile. A failure is a `TilewrightError`, never undefined. */
  getTile(coord: TileCoord, options?: TileOptions): Promise<Tile | undefined>;
  isCurrent?(): Promise<boolean>;
  close(): Promise<void>;
}
