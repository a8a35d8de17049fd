import fs from 'node:fs';
import { TilewrightError } from '#libs/core/errors';
import { decompress } from '#libs/geo/tile';
import {
  createSink,
  isRemote,
  joinTiles,
  openSource,
  sinkTypeOf,
  type SinkOptions,
  type TileSink,
} from '#libs/tiles/sources';

export interface OutputOptions extends SinkOptions {
  /** As tilemaker's `--merge`: the archive keeps its tiles, and each layer of a tile gets the new features after its own. */
  merges?: boolean;
}

/** Where a build's tiles go: an archive or a folder. */
export async function openOutput(location: string, { merges, ...options }: OutputOptions = {}): Promise<TileSink> {
  if (merges && (sinkTypeOf(location) === 'folder' || isRemote(location))) {
    const message =
      'Tiles can be merged only into an .mbtiles or .pmtiles file on this machine. Copy them to one first.';
    throw new TilewrightError('invalid', 'invalid_flags', message);
  }
  const sink = await createSink(location, { ...options, format: 'pbf', keepsExisting: merges });
  if (!merges || !fs.statSync(location, { throwIfNoEntry: false })?.size) return sink;

  const earlier = await openSource({ path: location });
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= earlier.close());
  return {
    async putTile(coord, tile) {
      const old = await earlier.getTile(coord);
      const both = old?.data.length ? await Promise.all([decompress(old), decompress(tile)]) : undefined;
      await sink.putTile(coord, (both && (await joinTiles(both, 'pbf', coord))) ?? tile);
    },
    finish: (metadata) => close().then(() => sink.finish(metadata)),
    abort: () => sink.abort().finally(close),
  };
}
