import { GeoJSONVT } from '@maplibre/geojson-vt';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import { expose, transfer } from 'comlink';
import type { FeatureCollection } from 'geojson';
import type { TileGrid } from '#libs/geo/tile-grid';
import { fieldsOf, type Properties } from './colour-by.js';
import { requireSize } from './read/bytes.js';
import { FeatureSet } from './read/feature-set.js';

export interface FeatureFile {
  format: keyof typeof READERS;
  file: Blob;
}

export type FeatureWorker = typeof worker;

const READERS = {
  GeoJSON: async () => (await import('./read/text.js')).readGeoJson,
  CSV: async () => (await import('./read/text.js')).readCsvTable,
  WKT: async () => (await import('./read/text.js')).readWkt,
  Shapefile: async () => (await import('./read/shapefile.js')).readZippedShapefiles,
};

/** A JavaScript string holds no more. */
const MAX_MEGABYTES = 500;
const LAYER = 'features';
const MAX_ZOOM = 18;

/** In tile units, of 4096 to a tile. The buffer has room for a point's circle. */
const TILING = { maxZoom: MAX_ZOOM, tolerance: 1, buffer: 128 };

/** The deepest that it can cut. */
const MAX_MAP_ZOOM = 24;

let collection: FeatureCollection;
let index: GeoJSONVT | undefined;
let rows: Properties[] = [];
/** For the last grid that was asked for. */
let embedded: { key: string; cutter: ReturnType<typeof cutterOn> } | undefined;

async function cutterOn(grid: TileGrid) {
  const { loadEmbedding } = await import('#libs/geo/embedding');
  const { ShapeEmbedder } = await import('#libs/geo/embedding/shapes');
  const embedding = (await loadEmbedding(grid))!;
  const maxZoom = Math.min(MAX_MAP_ZOOM, MAX_ZOOM + embedding.zoomOffset);
  const onMap = new GeoJSONVT(new ShapeEmbedder(embedding).geoJson(collection), { ...TILING, maxZoom });
  return (coord: { z: number; x: number; y: number }) => {
    const { z, x, y } = embedding.mapTile(coord);
    return onMap.getTile(z, x, y);
  };
}

function cutterOf(grid: TileGrid) {
  const key = JSON.stringify(grid);
  if (embedded?.key !== key) embedded = { key, cutter: cutterOn(grid) };
  return embedded.cutter;
}

const worker = {
  async open({ format, file }: FeatureFile) {
    requireSize(file.size, MAX_MEGABYTES);
    const found = new FeatureSet();
    const read = await READERS[format]();
    await read(file, found);
    const { features, extent, notes } = found.finish();
    collection = { type: 'FeatureCollection', features };
    index = new GeoJSONVT(collection, TILING);
    rows = features.map(({ properties }) => properties ?? {});
    return { count: features.length, extent, notes, layer: LAYER, fields: fieldsOf(rows), maxzoom: MAX_ZOOM };
  },

  rows: (limit: number) => rows.slice(0, limit),

  async tileAt(z: number, x: number, y: number, grid?: TileGrid): Promise<ArrayBuffer | undefined> {
    const tile = grid ? (await cutterOf(grid))({ z, x, y }) : index?.getTile(z, x, y);
    if (!tile) return undefined;
    const { buffer } = fromGeojsonVt({ [LAYER]: tile }, { version: 2, extent: 4096 }).slice();
    return transfer(buffer, [buffer]);
  },
};

expose(worker);
