import zlib from 'node:zlib';
import { LRUCache } from 'lru-cache';
import { compressionOf, type Plan } from '../plan.js';

/** Tiles up to this size are mostly the same few, such as open sea, and are compressed once. */
const SMALL_TILE_BYTES = 256;

/** The byte of a gzip header that names the system, which would make tiles differ between machines. */
const GZIP_SYSTEM_AT = 9;
const UNIX = 3;

export class TileCompressor {
  private readonly smallTiles = new LRUCache<string, Uint8Array>({
    max: 256,
    memoMethod: (tile) => Uint8Array.from(this.gzip(Buffer.from(tile, 'latin1'))),
  });

  constructor(private readonly plan: Plan) {}

  compress(tile: Uint8Array): Uint8Array {
    if (compressionOf(this.plan) === 'identity') return tile;
    return tile.length <= SMALL_TILE_BYTES
      ? this.smallTiles.memo(Buffer.from(tile).toString('latin1'))
      : this.gzip(tile);
  }

  decompress(data: Uint8Array): Uint8Array {
    return compressionOf(this.plan) === 'identity' ? data : zlib.gunzipSync(data);
  }

  private gzip(tile: Uint8Array): Uint8Array {
    const { compressionLevel: level = 6 } = this.plan.tileset;
    const packed = zlib.gzipSync(tile, { level, chunkSize: tile.length + 128 });
    packed[GZIP_SYSTEM_AT] = UNIX;
    return packed;
  }
}
