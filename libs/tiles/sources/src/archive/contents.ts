// What MBTiles and PMTiles have in common: learning from a few tiles what an archive really holds.
import { decompress, parseTileFormat, type TileCoord, type TileFormat, type TileMetadata } from '#libs/geo/tile';
import { sourceUnsupported, tileDamaged } from '../failures.js';
import type { Tile } from '../source.js';
import { isVector } from '../vector/convert.js';
import { tileSideOf } from './image-size.js';
import { tidyMetadata, type RawMetadata } from './metadata.js';
import { terrainEncodingOf } from './terrain.js';
import { detectCompression, sniffTileFormat } from './tile-bytes.js';

export interface ArchiveSurvey extends Pick<TileMetadata, 'minzoom' | 'maxzoom' | 'bounds' | 'tileGrid'> {
  name: string;
  raw: RawMetadata;
  /** A few tiles as they are stored. They are read only as far as needed. */
  samples: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

export interface ArchiveContents {
  metadata: TileMetadata;
  warnings: string[];
  /** Labels stored bytes with their compression. A tile of no bytes is absent. */
  toTile(coord: TileCoord, data: Uint8Array): Tile | undefined;
}

const MAX_IMAGES = 3;

interface Findings {
  format?: TileFormat;
  /** Whether some tile is compressed or of a known format. */
  isRecognised: boolean;
  hasTiles: boolean;
  vectorTiles: Uint8Array[];
  images: Uint8Array[];
}

async function examine({ samples, raw }: ArchiveSurvey): Promise<Findings> {
  const findings: Findings = { isRecognised: false, hasTiles: false, vectorTiles: [], images: [] };
  for await (const data of samples) {
    findings.hasTiles = true;
    const compression = detectCompression(data);
    if (!compression) continue;
    findings.isRecognised = true;
    // A damaged sample fails when it is asked for, and must not take the archive with it.
    const bytes = await decompress({ data, compression }).catch(() => undefined);
    const format = bytes && sniffTileFormat(bytes);
    findings.format ??= format;
    if (bytes && format === 'pbf' && !raw.vector_layers) findings.vectorTiles.push(bytes);
    else if (format && (isVector(format) || findings.images.push(bytes) >= MAX_IMAGES)) break;
  }
  return findings;
}

async function describeImages(
  metadata: TileMetadata,
  { raw, name }: ArchiveSurvey,
  images: Uint8Array[],
): Promise<void> {
  const side = images.map((image) => tileSideOf(image, sniffTileFormat(image)!)).find(Boolean);
  // A larger tile is for a dense screen.
  if (side) metadata.tileSize ??= Math.min(side, 512);
  const encoding = await terrainEncodingOf(raw, name, images, metadata.format);
  if (encoding) metadata.encoding = encoding;
}

export async function describeArchive(survey: ArchiveSurvey): Promise<ArchiveContents> {
  const { name, raw } = survey;
  const { format: found, isRecognised, hasTiles, vectorTiles, images } = await examine(survey);
  // Some writers add the encoder's settings, as in `png8` and `jpg70`.
  const declared = typeof raw.format === 'string' ? parseTileFormat(raw.format.trim().replace(/\d.*/, '')) : undefined;
  if (!found && !declared && hasTiles) {
    throw sourceUnsupported(
      name,
      'holds tiles of an unknown format. Convert them to MVT, MLT, PNG, JPEG, WebP or AVIF.',
    );
  }
  const metadata = tidyMetadata(raw, { ...survey, format: found ?? declared ?? 'pbf' });
  if (!isVector(metadata.format)) await describeImages(metadata, survey, images);

  const warnings: string[] = [];
  if (found && declared && found !== declared) {
    warnings.push(`${name} says that its tiles are ${declared}, but they are ${found}. Correct its "format".`);
  }
  if (!survey.tileGrid && /^EPSG:(?!3857$|900913$|3785$)\d+$/i.test(String(metadata.crs))) {
    const remedy = 'If they are not, set "tile_grid".';
    warnings.push(
      `${name} names ${String(metadata.crs)} but no grid, so its tiles are taken for Web Mercator. ${remedy}`,
    );
  }
  if (metadata.format === 'pbf' && !metadata.vector_layers) {
    metadata.vector_layers = (await import('./vector-layers.js')).vectorLayersIn(vectorTiles);
    const remedy = 'Add "vector_layers" to its metadata.';
    if (hasTiles) warnings.push(`${name} does not list its layers, so only those of a few tiles are known. ${remedy}`);
  }

  function toTile(coord: TileCoord, data: Uint8Array): Tile | undefined {
    if (data.length === 0) return undefined;
    const compression = detectCompression(data);
    // Where no tile is recognised there is nothing to tell a bad one by.
    if (!compression && isRecognised) throw tileDamaged(coord, `its bytes are not ${metadata.format} data`);
    return { data, compression: compression ?? 'identity' };
  }
  return { metadata, warnings, toTile };
}
