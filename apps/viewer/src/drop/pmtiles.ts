// A PMTiles archive is read from the disk by ranges, so its size does not matter.
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { FileSource, PMTiles, type Header } from 'pmtiles';
import { messageOf } from '#libs/core/errors';
import { terrainEncodingOfPixels } from '#libs/geo/tile/browser';
import { gridOfMetadata, isOnEarth, loadProjection, projectionOf, unlessWebMercator } from '#libs/geo/tile-grid';
import { ZOOM_OFFSET_KEY, type TileGrid } from '#libs/geo/tile-grid';
import { isVector, kindOf, type Bounds, type TileJson, type VectorLayer } from '../server/overview.js';
import { zoomRange } from '../ui/wording.js';
import type { OpenedTiles } from './formats.js';
import { offerTiles, type TileReader } from './local-tiles.js';

/** By the header's tile type. */
const FORMATS = [undefined, 'pbf', 'png', 'jpg', 'webp', 'avif', 'mlt'];

type Metadata = Pick<TileJson, 'attribution' | 'encoding' | 'vector_layers'> & Record<string, unknown>;

/** An archive as its grid numbers its tiles. */
interface Tiles {
  tileGrid?: TileGrid;
  minzoom: number;
  maxzoom: number;
  bounds: Bounds;
  read: TileReader;
}

async function tilesOf(archive: PMTiles, header: Header, metadata: Metadata): Promise<Tiles> {
  const { minLon, minLat, maxLon, maxLat } = header;
  const tileGrid = unlessWebMercator(gridOfMetadata(metadata));
  const whole = (await loadProjection(tileGrid)).bounds;
  const offset = Number(metadata[ZOOM_OFFSET_KEY] ?? 0);
  return {
    tileGrid,
    minzoom: header.minZoom - offset,
    maxzoom: header.maxZoom - offset,
    // The header has room only for degrees.
    bounds: minLat < maxLat && isOnEarth(tileGrid) ? [minLon, minLat, maxLon, maxLat] : whole,
    read: async (z, x, y) => (await archive.getZxy(z + offset, x, y))?.data,
  };
}

/** The tiles at the archive's middle, from its first zoom to its last. */
async function* middleTiles(tiles: Tiles): AsyncGenerator<ArrayBuffer> {
  for (let z = tiles.minzoom; z <= tiles.maxzoom; z++) {
    const [range] = projectionOf(tiles.tileGrid).tileRanges(tiles.bounds, z);
    const middle = (first: number, last: number) => Math.ceil((first + last) / 2);
    const tile = range && (await tiles.read(z, middle(range.minX, range.maxX), middle(range.minY, range.maxY)));
    if (tile) yield tile;
  }
}

/** For an archive that does not list its layers. */
async function sampleLayers(tiles: Tiles): Promise<VectorLayer[]> {
  const ids = new Set<string>();
  for await (const tile of middleTiles(tiles)) {
    for (const id of Object.keys(new VectorTile(new PbfReader(tile)).layers)) ids.add(id);
  }
  return [...ids].map((id) => ({ id }));
}

/** Archives of pictures seldom state the size of their tiles, or that they hold heights. */
async function samplePictures(tiles: Tiles): Promise<Pick<TileJson, 'tileSize' | 'encoding'>> {
  let tileSize: number | undefined;
  for await (const tile of middleTiles(tiles)) {
    const picture = await createImageBitmap(new Blob([tile]), { colorSpaceConversion: 'none' });
    const { width, height } = picture;
    const canvas = new OffscreenCanvas(width, height).getContext('2d')!;
    canvas.drawImage(picture, 0, 0);
    tileSize = Math.min(width, 512);
    const encoding = terrainEncodingOfPixels(canvas.getImageData(0, 0, width, height).data);
    if (encoding) return { tileSize, encoding };
  }
  return { tileSize };
}

async function describe(archive: PMTiles, sizeBytes: number): Promise<Omit<TileJson, 'tiles'> & Tiles> {
  const header = await archive.getHeader();
  if (header.tileDataOffset + (header.tileDataLength ?? 0) > sizeBytes) throw new Error('it is cut short');
  const format = FORMATS[header.tileType];
  if (!format) throw new Error('its tiles are of an unknown type');
  const metadata = ((await archive.getMetadata()) ?? {}) as Metadata;
  const { attribution, encoding, vector_layers: listed } = metadata;
  const tiles = await tilesOf(archive, header, metadata);
  const layers = Array.isArray(listed) ? listed.filter((layer) => typeof layer?.id === 'string') : [];
  const sampled = isVector({ format }) ? {} : await samplePictures(tiles);
  return {
    format,
    ...tiles,
    attribution: typeof attribution === 'string' ? attribution : undefined,
    tileSize: sampled.tileSize,
    encoding: encoding ?? sampled.encoding,
    vector_layers: format === 'pbf' && layers.length === 0 ? await sampleLayers(tiles) : layers,
  };
}

export async function openPmtiles(file: File): Promise<OpenedTiles> {
  const archive = new PMTiles(new FileSource(file));
  const { read, ...description } = await describe(archive, file.size).catch((cause: unknown) => {
    throw new Error(`It cannot be read as PMTiles (${messageOf(cause)}). Copy or download it again.`, { cause });
  });
  const { tiles, withdraw } = offerTiles(read);
  const tilejson = { ...description, tiles };
  const summary = `${kindOf(tilejson)}, ${zoomRange(tilejson)}`;
  return { tilejson, extent: description.bounds, summary, notes: [], close: withdraw };
}
