import { sniffCompression, type TileCoord, type TileMetadata } from '#libs/geo/tile';
import type { TileHistory } from '#libs/tiles/history';
import { isRemote, openRangeReader, openSource, tidyMetadata, versionOf } from '#libs/tiles/sources';
import type { ListsTiles, OpenOptions, RangeReader, TileSource } from '#libs/tiles/sources';
import { CHANGE_LOG, CHANGED_TILES, LAYER, LENGTH, OFFSET, readIndex, type Locate } from './changes.js';
import { fileIn, layersOf, tilesFileOf, type Manifest, type PlacedFile } from './layout.js';

const LIST_BATCH = 2048;

/** Reads the changed tiles of a version's layers. They may be hundreds, so it keeps no file open. */
class ChangedTiles {
  private readonly remote = new Map<string, Promise<RangeReader>>();

  constructor(
    private readonly locate: Locate,
    private readonly options: OpenOptions,
  ) {}

  async read(file: PlacedFile, offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    const location = await this.locate(file);
    if (!isRemote(location)) {
      const reader = await openRangeReader(location);
      return reader.read(offset, length, signal).finally(() => reader.close());
    }
    if (!this.remote.has(location)) {
      const opening = openRangeReader(location, { ...this.options, signal: undefined });
      this.remote.set(location, opening);
      opening.catch(() => this.remote.delete(location));
    }
    return (await this.remote.get(location)!).read(offset, length, signal);
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.remote.values()].map(async (reader) => (await reader).close()));
  }
}

/** An update may also change what tiles are made of these, or what is drawn of them, by the metadata. */
function historyOf(manifest: Manifest, metadata: TileMetadata): TileHistory | undefined {
  const log = fileIn(manifest, CHANGE_LOG);
  if (!log) return undefined;
  const { format, minzoom, maxzoom, bounds, extract_bounds: extractBounds, sea, tileGrid, tileSize } = metadata;
  const roundedBounds = bounds?.map((degrees) => degrees.toFixed(6));
  const shape = [format, minzoom, maxzoom, roundedBounds, extractBounds, sea, tileGrid, tileSize];
  return {
    base: versionOf(manifest.tileset, JSON.stringify(shape)),
    logs: [{ source: `${manifest.tileset}@${manifest.version}`, sha256: log.sha256, maxzoom }],
    surroundings: [],
  };
}

/** A version's tiles, whole or stored as changes. Every process gives it the same name, wherever it reads the files. */
export async function openVersion(
  manifest: Manifest,
  locate: Locate,
  options: OpenOptions = {},
): Promise<TileSource & ListsTiles> {
  const index = await readIndex(manifest, locate, options);
  const base = tilesFileOf(manifest);
  const archive = (await openSource({ path: await locate(base), type: 'pmtiles' }, options)) as TileSource & ListsTiles;
  const files = layersOf(manifest).map((layer) => fileIn(manifest, CHANGED_TILES, layer));
  const changed = new ChangedTiles(locate, options);
  const own = manifest.changes ? tidyMetadata(manifest.changes.metadata, archive.metadata) : archive.metadata;
  const { timestamp, sequence } = manifest.replication ?? {};
  const age = {
    ...(timestamp && { data_timestamp: timestamp }),
    ...(sequence !== undefined && { data_sequence: sequence }),
  };
  return {
    metadata: { ...own, ...age },
    version: `${manifest.version}-${(fileIn(manifest, CHANGE_LOG) ?? base).sha256.slice(0, 16)}`,
    history: historyOf(manifest, own),
    openFiles: archive.openFiles,
    async getTile(coord, tileOptions) {
      const row = index.find(coord.z, coord.x, coord.y);
      if (row < 0) return archive.getTile(coord, tileOptions);
      const length = index.value(row, LENGTH);
      if (length === 0) return undefined;
      const file = files[index.value(row, LAYER)]!;
      const data = await changed.read(file, index.value(row, OFFSET), length, tileOptions?.signal);
      return { data, compression: sniffCompression(data) ?? 'identity' };
    },
    async *listTiles(range) {
      for await (const batch of archive.listTiles(range)) {
        const unchanged = batch.filter(({ z, x, y }) => index.find(z, x, y) < 0);
        if (unchanged.length > 0) yield unchanged;
      }
      const coords: TileCoord[] = [];
      index.forEachIn(range, (row) => index.value(row, LENGTH) > 0 && coords.push(index.coord(row)));
      for (let at = 0; at < coords.length; at += LIST_BATCH) yield coords.slice(at, at + LIST_BATCH);
    },
    close: async () => void (await Promise.all([archive.close(), changed.close()])),
  };
}
