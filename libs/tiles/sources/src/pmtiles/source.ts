import { tileIdToZxy, zxyToTileId } from 'pmtiles';
import { hasCode } from '#libs/core/errors';
import { decodeText } from '#libs/core/text';
import type { Bounds, TileCoord, TileMetadata, TileRange } from '#libs/geo/tile';
import { ZOOM_OFFSET_KEY } from '#libs/geo/tile-grid';
import { describeArchive, type ArchiveContents } from '../archive/contents.js';
import { isRecord, parseBounds, parseJsonOrNothing, parseZoom, type RawMetadata } from '../archive/metadata.js';
import { sourceChanged, sourceTruncated } from '../failures.js';
import { openRangeReader } from '../ranges/open.js';
import type { ListsTiles, OpenSource, Tile, TileOptions, TileSource } from '../source.js';
import { Archive } from './archive.js';
import { endOfArchive, MAX_PMTILES_ZOOM, type Header } from './header.js';
import { gridOfStored } from '../tile-grid.js';
import { versionOnGrid } from '../version.js';

const LIST_BATCH = 2048;
const SAMPLES = 4;

class PmtilesSource implements TileSource, ListsTiles {
  readonly metadata: TileMetadata;
  readonly version: string;
  readonly openFiles: number;

  constructor(
    private readonly archive: Archive,
    private readonly contents: ArchiveContents,
    readonly warnings: string[],
    private readonly zoomOffset: number,
  ) {
    this.metadata = contents.metadata;
    this.version = versionOnGrid(archive.reader.version, this.metadata.tileGrid);
    this.openFiles = archive.reader.openFiles;
  }

  async getTile(coord: TileCoord, options?: TileOptions): Promise<Tile | undefined> {
    const { archive } = this;
    const { x, y } = coord;
    const z = coord.z + this.zoomOffset;
    const hasId = z <= MAX_PMTILES_ZOOM && Math.max(x, y) < 2 ** z;
    const entry = hasId ? await archive.findEntry(zxyToTileId(z, x, y)) : undefined;
    if (entry) return this.contents.toTile(coord, await archive.readTile(entry, options?.signal));
    // Nothing may have been read to find this out, and a newer file may have the tile. Asking a server would cost more.
    if (this.openFiles > 0 && !(await this.isCurrent())) throw sourceChanged(archive.reader.name);
    return undefined;
  }

  async *listTiles({ z, minX, minY, maxX, maxY }: TileRange): AsyncIterable<TileCoord[]> {
    const storedZoom = z + this.zoomOffset;
    if (storedZoom > MAX_PMTILES_ZOOM) return;
    const firstId = zxyToTileId(storedZoom, 0, 0);
    const endId = firstId + 4 ** storedZoom;
    let batch: TileCoord[] = [];
    for await (const { tileId, runLength } of this.archive.entries(firstId, endId)) {
      for (let id = Math.max(tileId, firstId); id < Math.min(tileId + runLength, endId); id++) {
        const [, x, y] = tileIdToZxy(id);
        if (x >= minX && x <= maxX && y >= minY && y <= maxY) batch.push({ z, x, y });
        if (batch.length < LIST_BATCH) continue;
        yield batch;
        batch = [];
      }
    }
    if (batch.length > 0) yield batch;
  }

  isCurrent(): Promise<boolean> {
    return this.archive.reader.isCurrent();
  }

  close(): Promise<void> {
    return this.archive.reader.close();
  }
}

/** Tiles can be served without it, so damage here is a warning. */
async function readJsonMetadata(archive: Archive, warnings: string[]): Promise<RawMetadata> {
  const { header, reader } = archive;
  if (header.metadata.length === 0) return {};
  const parsed = await archive
    .readSection('metadata', header.metadata, (bytes) => parseJsonOrNothing(decodeText(bytes)))
    .catch((error: unknown) => {
      if (!hasCode(error, 'source_damaged')) throw error;
    });
  if (!isRecord(parsed)) {
    warnings.push(`The metadata of ${reader.name} is not a JSON object, and is ignored. Set it with "pmtiles edit".`);
    return {};
  }
  // Some converters carry over the `json` row of MBTiles as it was.
  const nested = parseJsonOrNothing(parsed.json);
  return isRecord(nested) ? { ...nested, ...parsed } : parsed;
}

/** The header's, unless it has none or the box crosses 180°, which only the JSON can say. */
function statedBounds(header: Header, json: RawMetadata): Bounds | undefined {
  const inJson = parseBounds(json.bounds);
  return inJson && inJson[0] > inJson[2] ? inJson : (parseBounds(header.bounds) ?? inJson);
}

async function* sampleTiles(archive: Archive): AsyncIterable<Uint8Array> {
  let count = 0;
  try {
    for await (const entry of archive.entries(0, Infinity)) {
      yield await archive.readTile(entry);
      if (++count === SAMPLES) return;
    }
  } catch (error) {
    // Damage in one place fails the requests that reach it, not the archive.
    if (!hasCode(error, 'source_damaged')) throw error;
  }
}

export const open: OpenSource = async (spec, options) => {
  const reader = await openRangeReader(spec.path, options);
  try {
    const archive = await Archive.open(reader);
    const { header } = archive;
    const { name, size } = reader;
    if (size < endOfArchive(header)) throw sourceTruncated(name, size, endOfArchive(header));

    const warnings: string[] = [];
    const { [ZOOM_OFFSET_KEY]: statedOffset, ...json } = await readJsonMetadata(archive, warnings);
    const offset = parseZoom(statedOffset) ?? 0;
    const [minzoom, maxzoom] = [header.minzoom - offset, header.maxzoom - offset];
    const center = [header.center[0], header.center[1], header.center[2] - offset];
    const tileGrid = gridOfStored(json, name, spec);
    const bounds = statedBounds(header, json);
    const raw = { ...json, format: header.format ?? json.format, minzoom, maxzoom, bounds, center };
    const samples = sampleTiles(archive);
    const contents = await describeArchive({ name, raw, samples, tileGrid, minzoom: 0, maxzoom: MAX_PMTILES_ZOOM });
    return new PmtilesSource(archive, contents, [...warnings, ...contents.warnings], offset);
  } catch (error) {
    await reader.close();
    throw error;
  }
};
