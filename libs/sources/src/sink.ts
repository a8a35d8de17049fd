import type { Packed, TileCoord, TileMetadata } from '#libs/tile';

/** Where tiles are written. An archive replaces an earlier one only at `finish`. */
export interface TileSink {
  /** Tiles may come in any order. Await each, or a bounded number at a time. */
  putTile(coord: TileCoord, tile: Packed): Promise<void>;
  finish(metadata: TileMetadata): Promise<void>;
  /** Gives up, and leaves any earlier output as it was. */
  abort(): Promise<void>;
}
