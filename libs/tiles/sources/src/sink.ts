import type { Compression, Packed, TileCoord, TileFormat, TileGrid, TileMetadata } from '#libs/geo/tile';
import type { UtfGrid } from './source.js';

/** Where tiles are written. An archive replaces an earlier one only at `finish`. */
export interface TileSink {
  /** Tiles may come in any order. Await each, or a bounded number at a time. The last one put at a place wins. */
  putTile(coord: TileCoord, tile: Packed): Promise<void>;
  /** Present only on a sink that can hold UTFGrids. */
  putGrid?(coord: TileCoord, grid: UtfGrid): Promise<void>;
  /**
   * Present only on a sink that can be resumed. What has been put then outlives `abort` and the process: a sink that is
   * made with the same location and `workFolder` has it too.
   */
  flush?(): Promise<void>;
  /** True once a failure has made every further write fail too, so that there is no use in retrying one. */
  readonly isSpoiled?: boolean;
  finish(metadata: TileMetadata): Promise<void>;
  /** Gives up, and leaves any earlier archive as it was. */
  abort(): Promise<void>;
}

export interface SinkOptions {
  /** By default, the type that recognises the location. */
  type?: string;
  /** That of the tiles to come. A copy always gives it, and a folder needs it. */
  format?: TileFormat;
  /** That of the tiles to come, which the metadata must name too. Web Mercator by default. */
  tileGrid?: TileGrid;
  /** How every tile is stored. By default gzip for vector tiles, except in a local folder, and none for images. */
  compression?: Extract<Compression, 'gzip' | 'identity'>;
  /** Keeps the tiles and metadata that are at the location already, where no new ones take their place. */
  keepsExisting?: boolean;
  /** An existing folder for unfinished work, on the file system of a local output. The caller removes it. */
  workFolder?: string;
  /** Says that `workFolder` holds flushed work. A sink that finds it missing or wrong fails with `work_damaged`. */
  resumes?: boolean;
  /** Goes into the name of the hidden folder in which an archive is made, so that one which a kill left can be found. */
  draftTag?: string;
}

export type CreateSink = (location: string, options: SinkOptions) => Promise<TileSink>;
