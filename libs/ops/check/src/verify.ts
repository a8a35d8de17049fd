// Reads and decodes every tile of a source.
import { createHash } from 'node:crypto';
import { messageOf } from '#libs/core/errors';
import { counted } from '#libs/core/text';
import { formatCoord, MAX_ZOOM, type TileCoord } from '#libs/geo/tile';
import { earthProjectionOf, wholeRange } from '#libs/geo/tile-grid';
import { listsTiles, type TileSource } from '#libs/tiles/sources';
import type { Problems } from './finding.js';
import { readSample } from './samples.js';

export interface Verification {
  /** Those that decode. */
  tiles: number;
  damaged: number;
  /** Of the places and unpacked bytes of `tiles`. Neither the container nor the order changes it. */
  digest: string;
}

const AT_ONCE = 16;
const MAX_FAULTS_NAMED = 20;
/** Of a source that must be asked for each tile that it might have. */
const MAX_UNLISTED_TILES = 1_000_000;

async function* everyPlace(source: TileSource): AsyncIterable<TileCoord> {
  if (listsTiles(source)) {
    for (let z = 0; z <= MAX_ZOOM; z++) {
      for await (const coords of source.listTiles(wholeRange(z, source.metadata.tileGrid))) yield* coords;
    }
    return;
  }
  const { bounds, minzoom, maxzoom, tileGrid } = source.metadata;
  const rangesAt = (z: number) =>
    (bounds && earthProjectionOf(tileGrid)?.tileRanges(bounds, z)) ?? [wholeRange(z, tileGrid)];
  const ranges = Array.from({ length: maxzoom - minzoom + 1 }, (_, i) => rangesAt(minzoom + i)).flat();
  const count = ranges.reduce((sum, { minX, minY, maxX, maxY }) => sum + (maxX - minX + 1) * (maxY - minY + 1), 0);
  if (count > MAX_UNLISTED_TILES) {
    const limit = counted(MAX_UNLISTED_TILES, 'tile');
    throw new Error(`It does not list its tiles, and may have over ${limit}. Copy a part of it, and verify that.`);
  }
  for (const { z, minX, minY, maxX, maxY } of ranges) {
    for (let x = minX; x <= maxX; x++) for (let y = minY; y <= maxY; y++) yield { z, x, y };
  }
}

/** Undefined if the tiles could not all be found. */
export async function verifyTiles(source: TileSource, { faults }: Problems): Promise<Verification | undefined> {
  let [tiles, damaged, digest] = [0, 0, 0n];
  const verify = async (coord: TileCoord) => {
    try {
      await source.getGrid?.(coord);
      await readSample(source, coord, (bytes) => {
        const hash = createHash('sha256')
          .update(`${formatCoord(coord)} `)
          .update(bytes);
        digest ^= BigInt(`0x${hash.digest('hex').slice(0, 32)}`);
        tiles++;
      });
    } catch (error) {
      const [message, tile] = [messageOf(error), formatCoord(coord)];
      if (++damaged > MAX_FAULTS_NAMED || faults.includes(message)) return;
      faults.push(message.includes(tile) ? message : `Tile ${tile}: ${message}`);
    }
  };
  const places = everyPlace(source);
  const lane = async () => {
    for await (const coord of places) await verify(coord);
  };
  const lanes = await Promise.allSettled(Array.from({ length: AT_ONCE }, lane));
  if (damaged > MAX_FAULTS_NAMED) faults.push(`In all, ${counted(damaged, 'tile')} cannot be read.`);
  const failed = lanes.find((outcome) => outcome.status === 'rejected');
  if (failed) return void faults.push(`Not all tiles were verified. ${messageOf(failed.reason)}`);
  return { tiles, damaged, digest: digest.toString(16).padStart(32, '0') };
}
