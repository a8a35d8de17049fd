import { VectorTile, type VectorTileFeature, type VectorTileLayer } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import type { Path } from '../geometry/path.js';
import type { Sized } from '../resources/store.js';
import { EXTENT, Feature, FeatureTile } from './feature.js';

/** Measured on OpenMapTiles tiles with every layer and all geometry read. */
const MEMORY_PER_BYTE = 24;

class StoredShape {
  constructor(private readonly stored: VectorTileFeature) {}

  readPaths(): Path[] {
    const scale = EXTENT / this.stored.extent;
    return this.stored.loadGeometry().map((points) => {
      const path = new Array<number>(points.length * 2);
      points.forEach(({ x, y }, index) => {
        path[index * 2] = Math.round(x * scale);
        path[index * 2 + 1] = Math.round(y * scale);
      });
      return path;
    });
  }
}

function readFeatures(layer: VectorTileLayer): Feature[] {
  return Array.from({ length: layer.length }, (_, index) => {
    const stored = layer.feature(index);
    return new Feature(stored.type, stored.id, stored.properties, new StoredShape(stored));
  });
}

/** Each layer of the tile is read when a style layer first asks for it. */
export function decodeMvt(bytes: Uint8Array): Sized<FeatureTile> {
  const layers = new Map(Object.entries(new VectorTile(new PbfReader(bytes)).layers));
  const read = new Map<string, Feature[]>();
  const tile = new FeatureTile((name = '') => {
    const layer = layers.get(name);
    if (layer && !read.has(name)) read.set(name, readFeatures(layer));
    return read.get(name) ?? [];
  });
  return { value: tile, bytes: bytes.length * MEMORY_PER_BYTE };
}
