// Reads a few tiles, and holds them against what the metadata says.
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { messageOf } from '#libs/core/errors';
import { sniffTileFormat, type TileSource } from '#libs/tiles/sources';
import {
  decompress,
  formatCoord,
  isVectorFormat,
  type Compression,
  type TileCoord,
  type TileMetadata,
} from '#libs/geo/tile';
import { tileNear } from '#libs/geo/tile-grid';
import type { Problems } from './finding.js';

export interface Sample {
  tile: string;
  /** As stored. */
  bytes: number;
  compression: Compression;
  /** Of a vector tile: how many features each layer has. */
  layers?: Record<string, number>;
  /** Of an image. */
  width?: number;
  height?: number;
}

/** For a source that does not list its tiles: its centre, at its own zoom and at a deep one. */
export function likelyTiles({ center, bounds = [0, 0, 0, 0], minzoom, maxzoom, tileGrid }: TileMetadata): TileCoord[] {
  const [lon, lat, zoom] = center ?? [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2, minzoom];
  const zooms = [Math.round(zoom), 14].map((z) => Math.max(minzoom, Math.min(maxzoom, z)));
  return [...new Set(zooms)].map((z) => tileNear([lon, lat], z, tileGrid));
}

async function contentOf(bytes: Uint8Array, { format }: TileMetadata): Promise<Partial<Sample>> {
  const found = sniffTileFormat(bytes) ?? format;
  // Some archives mix PNG and JPEG, and clients cope with that.
  if (isVectorFormat(found) !== isVectorFormat(format)) throw new Error(`it is ${found}`);
  if (format === 'mlt') return {};
  if (format === 'pbf') {
    const layers = Object.entries(new VectorTile(new PbfReader(bytes)).layers);
    for (const [, layer] of layers) for (let i = 0; i < layer.length; i++) layer.feature(i).loadGeometry();
    return { layers: Object.fromEntries(layers.map(([id, layer]) => [id, layer.length])) };
  }
  const { default: sharp } = await import('sharp');
  const { width, height } = (await sharp(bytes).raw().toBuffer({ resolveWithObject: true })).info;
  return { width, height };
}

export async function readSample(
  source: TileSource,
  coord: TileCoord,
  onBytes?: (unpacked: Uint8Array) => void,
): Promise<Sample | undefined> {
  const stored = await source.getTile(coord);
  if (!stored) return undefined;
  const tile = formatCoord(coord);
  try {
    const bytes = await decompress(stored);
    const content = await contentOf(bytes, source.metadata);
    onBytes?.(bytes);
    return { tile, bytes: stored.data.length, compression: stored.compression, ...content };
  } catch (cause) {
    throw new Error(`Tile ${tile} does not decode as ${source.metadata.format} (${messageOf(cause)}). Make it again.`, {
      cause,
    });
  }
}

export async function readSamples(source: TileSource, coords: TileCoord[], problems: Problems): Promise<Sample[]> {
  // A function may well refuse a call that has none of its parameters.
  const failures = source.takesParams ? problems.warnings : problems.faults;
  const samples: Sample[] = [];
  for (const coord of coords) {
    const sample = await readSample(source, coord).catch((error: unknown) => void failures.push(messageOf(error)));
    if (sample) samples.push(sample);
  }
  const declared = source.metadata.vector_layers?.map(({ id }) => id);
  const unlisted = new Set(
    samples.flatMap(({ layers = {} }) => Object.keys(layers)).filter((id) => declared?.includes(id) === false),
  );
  if (unlisted.size > 0)
    problems.warnings.push(`Its tiles have layers that "vector_layers" lacks: ${[...unlisted].join(', ')}.`);
  return samples;
}
