import fs from 'node:fs';
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { replaceFile } from '#libs/core/files';
import { decompress } from '#libs/geo/tile';
import {
  createSink,
  isRemote,
  joinTiles,
  localPathOf,
  openSource,
  sinkTypeOf,
  splitTileTemplate,
  type SinkOptions,
  type TileSink,
} from '#libs/tiles/sources';

export interface OutputOptions extends SinkOptions {
  /** As tilemaker's `--merge`: the archive keeps its tiles, and each layer of a tile gets the new features after its own. */
  merges?: boolean;
  folderMetadata?: Record<string, unknown>;
}

/** A sink leaves out such keys as `tiles`, which are false of most copies. */
function withFolderMetadata(sink: TileSink, folder: string, more: Record<string, unknown>): TileSink {
  const file = path.join(folder, 'metadata.json');
  return {
    ...sink,
    async finish(metadata) {
      await sink.finish(metadata);
      const own = JSON.parse(fs.readFileSync(file, 'utf8')) as object;
      await replaceFile(file, `${JSON.stringify({ ...more, ...own }, null, 2)}\n`);
    },
  };
}

/** Where a build's tiles go: an archive or a folder. */
export async function openOutput(
  location: string,
  { merges, folderMetadata, ...options }: OutputOptions = {},
): Promise<TileSink> {
  const isFolder = sinkTypeOf(location) === 'folder';
  if (merges && (isFolder || isRemote(location))) {
    const message =
      'Tiles can be merged only into an .mbtiles or .pmtiles file on this machine. Copy them to one first.';
    throw new TilewrightError('invalid', 'invalid_flags', message);
  }
  const sink = await createSink(location, { ...options, format: 'pbf', keepsExisting: merges });
  if (folderMetadata && isFolder && !isRemote(location))
    return withFolderMetadata(sink, localPathOf(splitTileTemplate(location).root), folderMetadata);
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
