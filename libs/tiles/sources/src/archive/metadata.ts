import {
  boundsWithArea,
  importedMetadata,
  latToWorldY,
  lonSpanOf,
  MAX_LATITUDE,
  MAX_ZOOM,
  wrapLon,
  type Bounds,
  type TileGrid,
  type TileMetadata,
  type VectorLayer,
} from '#libs/geo/tile';
import { earthProjectionOf, isOnEarth } from '#libs/geo/tile-grid';

export type RawMetadata = Record<string, unknown>;

/**
 * These say how a tileset was once made, stored or served, and would be false of ours. `Layer` is Mapnik's, and holds
 * the password of the database that the tiles came from.
 */
const STALE_KEYS = ['tilejson', 'tiles', 'grids', 'scheme', 'compression', 'json', 'Layer'];
/** `tileGrid` says the same. */
const GDAL_GRID_KEY = /^tile_(origin_upper_left_[xy]|(dimension|matrix_width|matrix_height)_zoom_0)$/;
const TEXT_KEYS = ['name', 'description', 'attribution', 'version', 'legend', 'template', 'encoding'];

/** The zoom at which a whole world fills a usual window. */
const WORLD_VIEW_ZOOM = 1;

export function isRecord(value: unknown): value is RawMetadata {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Undefined for anything that is not JSON text. */
export function parseJsonOrNothing(text: unknown): unknown {
  try {
    return typeof text === 'string' ? JSON.parse(text.trim()) : undefined;
  } catch {
    return undefined;
  }
}

/** Takes `[1, 2]`, `1`, `"1, 2"`, `"[1,2]"` and `"1 2"`. Gives none unless all are numbers. */
function parseNumbers(value: unknown): number[] {
  const parts: unknown[] = typeof value === 'string' ? (value.match(/[^\s,;[\]()"]+/g) ?? []) : [value].flat();
  const numbers = parts.map((part) => (typeof part === 'string' || typeof part === 'number' ? Number(part) : NaN));
  return numbers.every(Number.isFinite) ? numbers : [];
}

function clamp(value: number, min: number, max: number): number {
  return Math.min(max, Math.max(min, value));
}

export function parseZoom(value: unknown): number | undefined {
  const [zoom] = parseNumbers(value);
  return zoom !== undefined && zoom >= 0 && zoom <= MAX_ZOOM ? Math.floor(zoom) : undefined;
}

/** Undefined for what is not a box in degrees, such as one in metres or four zeros. A little overshoot is cut off. */
export function parseBounds(value: unknown): Bounds | undefined {
  const numbers = parseNumbers(value);
  if (numbers.length !== 4 || numbers.every((n) => n === 0) || numbers.some((n) => Math.abs(n) > 360)) return undefined;
  const [west, south, east, north] = numbers as Bounds;
  const lon = (degrees: number) => clamp(degrees, -180, 180);
  const lat = (degrees: number) => clamp(degrees, -90, 90);
  return [lon(west), lat(Math.min(south, north)), lon(east), lat(Math.max(south, north))];
}

function centreOf([west, south, east, north]: Bounds): [lon: number, lat: number, zoom: number] {
  const width = lonSpanOf([west, south, east, north]);
  const lon = west + width / 2;
  const shareOfWorld = Math.max(width / 360, latToWorldY(south) - latToWorldY(north));
  const lat = clamp((south + north) / 2, -MAX_LATITUDE, MAX_LATITUDE);
  return [wrapLon(lon), lat, Math.floor(WORLD_VIEW_ZOOM - Math.log2(shareOfWorld))];
}

function centreOnGrid(bounds: Bounds, grid: TileGrid): [lon: number, lat: number, zoom: number] {
  const projection = earthProjectionOf(grid);
  const box = projection?.boxOf(bounds);
  if (!box) return centreOf(bounds);
  const zoom = Math.floor(WORLD_VIEW_ZOOM - Math.log2(Math.max(box[2] - box[0], box[3] - box[1]) / grid.extentAtZoom0));
  const [lon, lat] = projection!.crs!.toLonLat((box[0] + box[2]) / 2, (box[1] + box[3]) / 2);
  const plain: [number, number] = [bounds[0] + lonSpanOf(bounds) / 2, (bounds[1] + bounds[3]) / 2];
  // Bounds that go all round are those of a pole, or of the whole grid.
  return lonSpanOf(bounds) === 360 && lat >= bounds[1] && lat <= bounds[3]
    ? [wrapLon(lon), lat, zoom]
    : [wrapLon(plain[0]), plain[1], zoom];
}

function parseCenter(value: unknown, { bounds, minzoom, maxzoom, tileGrid }: TileMetadata): TileMetadata['center'] {
  const [lon = NaN, lat = NaN, zoom] = parseNumbers(value);
  if (!bounds && !isOnEarth(tileGrid)) return undefined;
  const fitted = bounds && (tileGrid ? centreOnGrid(bounds, tileGrid) : centreOf(bounds));
  // Writers that were given no centre store zeros.
  const isUnset =
    lon === 0 && lat === 0 && bounds && (bounds[0] > 0 || bounds[1] > 0 || bounds[2] < 0 || bounds[3] < 0);
  const isGiven = Math.abs(lon) <= 180 && Math.abs(lat) <= 90 && !isUnset;
  if (isGiven) return [lon, lat, clamp(zoom ?? fitted?.[2] ?? minzoom, minzoom, maxzoom)];
  return fitted && [fitted[0], fitted[1], clamp(fitted[2], minzoom, maxzoom)];
}

function parseVectorLayers(value: unknown): VectorLayer[] | undefined {
  const layers = parseJsonOrNothing(value) ?? value;
  if (!Array.isArray(layers)) return undefined;
  return layers
    .filter(isRecord)
    .flatMap((layer) =>
      typeof layer.id === 'string'
        ? [{ ...layer, id: layer.id, fields: isRecord(layer.fields) ? layer.fields : {} }]
        : [],
    ) as VectorLayer[];
}

/**
 * Makes valid TileJSON of metadata as archives have it. `facts` are what the tiles themselves show: the format and
 * the grid always win, and the rest stand in for what is missing or makes no sense.
 */
export function tidyMetadata(
  raw: RawMetadata,
  facts: Pick<TileMetadata, 'format' | 'minzoom' | 'maxzoom' | 'bounds' | 'tileGrid'>,
): TileMetadata {
  let minzoom = parseZoom(raw.minzoom) ?? facts.minzoom;
  let maxzoom = parseZoom(raw.maxzoom) ?? facts.maxzoom;
  if (minzoom > maxzoom) [minzoom, maxzoom] = [facts.minzoom, facts.maxzoom];

  const given = parseBounds(raw.bounds) ?? facts.bounds;
  const bounds = given && boundsWithArea(given);
  const metadata = importedMetadata({
    ...raw,
    format: facts.format,
    minzoom,
    maxzoom,
    bounds,
    tileGrid: facts.tileGrid,
  });
  if (raw.tile_dimension_zoom_0 !== undefined) delete metadata.crs;
  metadata.center = parseCenter(raw.center, metadata);
  // Every value in an MBTiles file is text, and MapLibre refuses a source whose size is.
  metadata.tileSize = Number(raw.tileSize) > 0 ? Number(raw.tileSize) : undefined;
  metadata.vector_layers = parseVectorLayers(raw.vector_layers);
  for (const key of TEXT_KEYS) {
    const value = raw[key];
    metadata[key] = typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  }
  if (facts.format === 'mlt') metadata.encoding = 'mlt';
  else if (metadata.encoding === 'mlt') delete metadata.encoding;

  for (const [key, value] of Object.entries(metadata)) {
    if (value == null || STALE_KEYS.includes(key) || GDAL_GRID_KEY.test(key)) delete metadata[key];
  }
  return metadata;
}
