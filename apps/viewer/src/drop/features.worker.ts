import { GeoJSONVT } from '@maplibre/geojson-vt';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import { expose, transfer } from 'comlink';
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

let index: GeoJSONVT | undefined;
let rows: Properties[] = [];

const worker = {
  async open({ format, file }: FeatureFile) {
    requireSize(file.size, MAX_MEGABYTES);
    const found = new FeatureSet();
    const read = await READERS[format]();
    await read(file, found);
    const { features, extent, notes } = found.finish();
    index = new GeoJSONVT({ type: 'FeatureCollection', features }, TILING);
    rows = features.map(({ properties }) => properties ?? {});
    return { count: features.length, extent, notes, layer: LAYER, fields: fieldsOf(rows), maxzoom: MAX_ZOOM };
  },

  rows: (limit: number) => rows.slice(0, limit),

  tileAt(z: number, x: number, y: number): ArrayBuffer | undefined {
    const tile = index?.getTile(z, x, y);
    if (!tile) return undefined;
    const { buffer } = fromGeojsonVt({ [LAYER]: tile }, { version: 2, extent: 4096 }).slice();
    return transfer(buffer, [buffer]);
  },
};

expose(worker);
