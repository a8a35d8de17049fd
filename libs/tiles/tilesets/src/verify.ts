import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { listsTiles, openSource, type ListsTiles, type TileSource } from '#libs/tiles/sources';
import { decompress, formatCoord, type Packed, type TileCoord, type TileFormat } from '#libs/geo/tile';
import { wholeRange } from '#libs/geo/tile-grid';

const SAMPLES_PER_ZOOM = 16;

async function samplesAt(source: TileSource & ListsTiles, z: number): Promise<TileCoord[]> {
  for await (const batch of source.listTiles(wholeRange(z, source.metadata.tileGrid))) {
    const step = Math.ceil(batch.length / SAMPLES_PER_ZOOM);
    return batch.filter((_, i) => i % step === 0);
  }
  return [];
}

/** Throws unless the tile decodes. */
export async function verifyTile(coord: TileCoord, format: TileFormat, read: () => Promise<Packed | undefined>) {
  try {
    const tile = await read();
    if (!tile) throw new Error('it is listed but absent');
    const data = await decompress(tile);
    if (format !== 'pbf') return;
    for (const layer of Object.values(new VectorTile(new PbfReader(data)).layers)) {
      for (let i = 0; i < layer.length; i++) layer.feature(i).loadGeometry();
    }
  } catch (cause) {
    const message = `The result is not stored: its tile ${formatCoord(coord)} cannot be read (${messageOf(cause)}). Run the job again.`;
    throw new TilewrightError('internal', 'tileset_unverified', message, { cause });
  }
}

/** Reads an archive as a replica would, and decodes some tiles of every zoom. Throws unless it is fit to serve. */
export async function verifyArchive(file: string): Promise<void> {
  const source = await openSource({ path: file, type: 'pmtiles' });
  try {
    let count = 0;
    for (let z = source.metadata.minzoom; z <= source.metadata.maxzoom && listsTiles(source); z++) {
      for (const coord of await samplesAt(source, z)) {
        count++;
        await verifyTile(coord, source.metadata.format, () => source.getTile(coord));
      }
    }
    if (count > 0) return;
    const message =
      'The result has no tiles, and is not stored. Check that the input, the box and the profile fit together.';
    throw new TilewrightError('invalid', 'tileset_empty', message);
  } finally {
    await source.close();
  }
}
