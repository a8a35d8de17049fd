// The layout lets one pass write the file: header and root | tile data, from 16 KiB on | metadata | leaf directories.
import { gzipSync } from 'node:zlib';
import { zxyToTileId } from 'pmtiles';
import { squareZoomOf, ZOOM_OFFSET_KEY, type TileGrid } from '#libs/geo/tile-grid';
import type { CreateSink } from '../sink.js';
import { Appender } from '../writing/appender.js';
import { ArchiveSink, type ArchiveDraft, type ArchiveFormat } from '../writing/archive-sink.js';
import { DirectoryWriter } from './directory-writer.js';
import { encodeHeader, HEADER_BYTES, MAX_PMTILES_ZOOM, ROOT_END } from './header.js';
import { open } from './source.js';

async function writeSections(draft: ArchiveDraft, output: Appender, leaves: Appender): Promise<void> {
  const { spool, metadata, tileCompression } = draft;
  const tileCount = spool.countTiles();
  const directories = new DirectoryWriter(leaves, tileCount);
  let contentCount = 0;
  output.append(new Uint8Array(ROOT_END));
  await spool.drain(
    (data) => {
      contentCount++;
      return output.append(data) - ROOT_END;
    },
    ({ key: [tileId], position, length }) => directories.add(tileId, position, length),
  );
  const root = directories.finish();

  const { minzoom, maxzoom, bounds = [0, 0, 0, 0], center = [0, 0, minzoom], ...rest } = metadata;
  const offset = squareZoomOf(metadata.tileGrid);
  if (offset > 0) rest[ZOOM_OFFSET_KEY] = offset;
  const sorted = Object.entries(rest).sort(([a], [b]) => (a < b ? -1 : 1));
  const json = gzipSync(JSON.stringify(Object.fromEntries(sorted)));
  const endOfTiles = output.append(json);
  output.appendAll(leaves);

  const header = encodeHeader({
    root: { offset: HEADER_BYTES, length: root.length },
    tiles: { offset: ROOT_END, length: endOfTiles - ROOT_END },
    metadata: { offset: endOfTiles, length: json.length },
    leaves: { offset: endOfTiles + json.length, length: leaves.size },
    counts: [tileCount, directories.entryCount, contentCount],
    internalCompression: 'gzip',
    tileCompression,
    format: metadata.format,
    minzoom: minzoom + offset,
    maxzoom: maxzoom + offset,
    bounds,
    center: [center[0], center[1], center[2] + offset],
  });
  output.overwrite(Buffer.concat([header, root]), 0);
}

async function write(draft: ArchiveDraft): Promise<void> {
  const output = new Appender(draft.file);
  const leaves = new Appender(`${draft.file}-leaves`);
  try {
    await writeSections(draft, output, leaves);
  } finally {
    output.close();
    leaves.close();
  }
}

function formatOn(tileGrid?: TileGrid): ArchiveFormat {
  const offset = squareZoomOf(tileGrid);
  return {
    maxzoom: MAX_PMTILES_ZOOM - offset,
    sortKey: ({ z, x, y }) => [zxyToTileId(z + offset, x, y), 0],
    open,
    write,
  };
}

export const create: CreateSink = async (location, options) =>
  ArchiveSink.create(location, formatOn(options.tileGrid), options);
