import type { Compression, Packed, TileCoord, TileMetadata } from '#libs/tile';

/** Where tiles are written. An archive replaces an earlier one only at `finish`. */
export interface TileSink {
  /** Tiles may come in any order. Await each, or a bounded number at a time. The last one put at a place wins. */
  putTile(coord: TileCoord, tile: Packed): Promise<void>;
  finish(metadata: TileMetadata): Promise<void>;
  /** Gives up, and leaves any earlier output as it was. */
  abort(): Promise<void>;
}

export interface SinkOptions {
  /** By default, the type that recognises the location. */
  type?: string;
  /** How every tile is stored. By default gzip for vector tiles and none for images. */
  compression?: Extract<Compression, 'gzip' | 'identity'>;
}

export type CreateSink = (location: string, options: SinkOptions) => Promise<TileSink>;
