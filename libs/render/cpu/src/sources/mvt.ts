// Reads Mapbox Vector Tiles into far less memory than @mapbox/vector-tile's objects take, which decides how many
// tiles a worker can keep: geometry stays in the tile's bytes, and features with the same tags share one object.
import { PbfReader } from 'pbf';
import type { Path } from '../geometry/path.js';
import type { Sized } from '../resources/store.js';
import { EXTENT, Feature, FeatureTile, type GeometryStore, type Properties } from './feature.js';

/** Measured on OpenMapTiles tiles with every layer read. */
const MEMORY_PER_BYTE = 6;

// Field numbers and geometry commands, from the specification.
const TILE = { layer: 3 };
const LAYER = { name: 1, feature: 2, key: 3, value: 4, extent: 5 };
const FEATURE = { id: 1, tags: 2, type: 3, geometry: 4 };
const VALUE = { string: 1, float: 2, double: 3, int: 4, uint: 5, sint: 6, bool: 7 };
const COMMAND = { moveTo: 1, lineTo: 2, closePath: 7 };

const DEFAULT_EXTENT = 4096;
const NO_PROPERTIES: Properties = {};

/** The path being read. Each is copied out at its full length, which spares growing an array for it. */
const points: number[] = [];

/** Each layer of the tile is read when a style layer first asks for it. */
export function decodeMvt(bytes: Uint8Array): Sized<FeatureTile> {
  const layers = new Map<string, StoredLayer>();
  new PbfReader(bytes).readFields((field, _, pbf) => {
    if (field !== TILE.layer) return;
    const layer = new StoredLayer(pbf.readBytes());
    if (pbf.pos > pbf.length) throw new Error('the vector tile is cut short');
    layers.set(layer.name, layer);
  }, undefined);
  if (layers.size === 0 && bytes.length > 0) throw new Error('it is not a Mapbox Vector Tile');
  const tile = new FeatureTile((name = '') => layers.get(name)?.features ?? []);
  return { value: tile, bytes: bytes.length * MEMORY_PER_BYTE };
}

class StoredLayer implements GeometryStore {
  name = '';
  private extent = DEFAULT_EXTENT;
  private readonly pbf: PbfReader;
  private knownFeatures?: Feature[];

  constructor(bytes: Uint8Array) {
    this.pbf = new PbfReader(bytes);
    this.pbf.readFields((field, _, pbf) => {
      if (field === LAYER.name) this.name = pbf.readString();
      else if (field === LAYER.extent) this.extent = pbf.readVarint() || DEFAULT_EXTENT;
    }, undefined);
  }

  get features(): Feature[] {
    return (this.knownFeatures ??= this.readFeatures());
  }

  /** `at` is the place of a feature's geometry field. A hot loop. */
  readPaths(at: number): Path[] {
    const { pbf } = this;
    const scale = EXTENT / this.extent;
    const paths: number[][] = [];
    // -1 until a path has begun.
    let length = -1;
    let x = 0;
    let y = 0;
    pbf.pos = at;
    const end = Math.min(pbf.length, pbf.readVarint() + pbf.pos);
    while (pbf.pos < end) {
      const header = pbf.readVarint();
      const command = header & 7;
      if (command === COMMAND.closePath) {
        if (length < 0) continue;
        points[length++] = points[0]!;
        points[length++] = points[1]!;
        continue;
      }
      if (command !== COMMAND.moveTo && command !== COMMAND.lineTo)
        throw new Error(`unknown geometry command ${command}`);
      for (let count = header >>> 3; count > 0 && pbf.pos < end; count--) {
        x += pbf.readSVarint();
        y += pbf.readSVarint();
        if (command === COMMAND.moveTo) {
          if (length > 0) paths.push(points.slice(0, length));
          length = 0;
        } else if (length < 0) continue;
        points[length++] = Math.round(x * scale);
        points[length++] = Math.round(y * scale);
      }
    }
    if (length > 0) paths.push(points.slice(0, length));
    return paths;
  }

  private readFeatures(): Feature[] {
    const { pbf } = this;
    const starts: number[] = [];
    const keys: string[] = [];
    const values: unknown[] = [];
    pbf.pos = 0;
    pbf.readFields((field) => {
      if (field === LAYER.feature) starts.push(pbf.pos);
      else if (field === LAYER.key) keys.push(pbf.readString());
      else if (field === LAYER.value) values.push(pbf.readMessage(readValueField, { value: null }).value);
    }, undefined);

    const text = Buffer.from(pbf.buf.buffer, pbf.buf.byteOffset, pbf.length);
    const propertiesByTags = new Map<string, Properties>();
    const readProperties = (): Properties => {
      const end = Math.min(pbf.length, pbf.readVarint() + pbf.pos);
      const tags = text.toString('latin1', pbf.pos, end);
      let properties = propertiesByTags.get(tags);
      if (!properties) {
        properties = {};
        while (pbf.pos < end) properties[keys[pbf.readVarint()] ?? ''] = values[pbf.readVarint()];
        propertiesByTags.set(tags, properties);
      }
      pbf.pos = end;
      return properties;
    };
    const readField = (field: number, feature: StoredFeature) => {
      if (field === FEATURE.id) feature.id = pbf.readVarint();
      else if (field === FEATURE.tags) feature.properties = readProperties();
      else if (field === FEATURE.type) feature.type = pbf.readVarint();
      else if (field === FEATURE.geometry) feature.geometryAt = pbf.pos;
    };

    const features: Feature[] = [];
    for (const start of starts) {
      pbf.pos = start;
      const blank: StoredFeature = { id: undefined, properties: NO_PROPERTIES, type: 0, geometryAt: 0 };
      const { id, properties, type, geometryAt } = pbf.readMessage(readField, blank);
      if (geometryAt > 0 && (type === 1 || type === 2 || type === 3))
        features.push(new Feature(type, id, properties, this, geometryAt));
    }
    return features;
  }
}

interface StoredFeature {
  id: number | undefined;
  properties: Properties;
  type: number;
  geometryAt: number;
}

function readValueField(field: number, result: { value: unknown }, pbf: PbfReader): void {
  if (field === VALUE.string) result.value = pbf.readString();
  else if (field === VALUE.float) result.value = pbf.readFloat();
  else if (field === VALUE.double) result.value = pbf.readDouble();
  else if (field === VALUE.int || field === VALUE.uint) result.value = pbf.readVarint(field === VALUE.int);
  else if (field === VALUE.sint) result.value = pbf.readSVarint();
  else if (field === VALUE.bool) result.value = pbf.readBoolean();
}
