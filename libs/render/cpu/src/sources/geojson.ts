import { GeoJSONVT, type GeoJSONVTFeature, type SuperclusterOptions } from '@maplibre/geojson-vt';
import {
  createExpression,
  featureFilter,
  type FilterSpecification,
  type GeoJSONSourceSpecification,
  type StyleExpression,
} from '@maplibre/maplibre-gl-style-spec';
import { WORLD_PX_AT_ZOOM_0 } from '#libs/geo/camera';
import { ShapeEmbedder } from '#libs/geo/embedding/shapes';
import { formatCoord } from '#libs/geo/tile';
import type { Frame } from '../frame.js';
import { parseJson, type Sized, type Store } from '../resources/store.js';
import { EXTENT, Feature, FeatureTile, POINT } from './feature.js';
import type { Pyramid } from './pyramid.js';

const UNITS_PER_PX = EXTENT / WORLD_PX_AT_ZOOM_0;
const DEFAULT_MAX_ZOOM = 18;
const DEEPEST_ZOOM = 24;
const MEMORY_PER_BYTE = 4;
const FEATURE_BYTES = 400;

/** The index keeps every tile that it has cut, so it is made afresh after this many. */
const MAX_TILES_PER_INDEX = 2000;

/** Cuts a GeoJSON source into tiles. Undefined if its data cannot be had. */
export async function openGeoJson(
  id: string,
  source: GeoJSONSourceSpecification,
  { store, omissions, view: { embedding } }: Frame,
): Promise<Pyramid<FeatureTile> | undefined> {
  const { data } = source;
  const open = async (): Promise<Sized<Pyramid<FeatureTile> | undefined>> => {
    if (typeof data !== 'string') {
      return { value: pyramidOf(id, data, source, store), bytes: JSON.stringify(data).length * MEMORY_PER_BYTE };
    }
    const bytes = await store.read({ kind: 'geojson', url: data });
    const read = bytes && (parseJson(bytes) as GeoJSON.GeoJSON);
    const value = read && pyramidOf(id, embedding ? new ShapeEmbedder(embedding).geoJson(read) : read, source, store);
    return { value, bytes: (bytes?.length ?? 0) * MEMORY_PER_BYTE };
  };
  const what = typeof data === 'string' ? `the GeoJSON ${data}` : `the GeoJSON of the source "${id}"`;
  return omissions.require(what, store.remember(`geojson ${id}`, open));
}

let pyramidsMade = 0;

function pyramidOf(
  id: string,
  data: GeoJSON.GeoJSON,
  source: GeoJSONSourceSpecification,
  store: Store,
): Pyramid<FeatureTile> {
  const maxZoom = Math.min(DEEPEST_ZOOM, source.maxzoom ?? DEFAULT_MAX_ZOOM);
  const serial = pyramidsMade++;
  let index = indexOf(data, source, maxZoom);
  let tilesCut = 0;
  return {
    minZoom: 0,
    maxZoom,
    tileSizePx: WORLD_PX_AT_ZOOM_0,
    roundsZoom: false,
    isSparse: false,
    nameOf: (coord) => `the tile ${formatCoord(coord)} of the source "${id}"`,
    load: (coord) =>
      store.remember(`geojson-tile ${serial} ${formatCoord(coord)}`, async () => {
        if (++tilesCut % MAX_TILES_PER_INDEX === 0) index = indexOf(data, source, maxZoom);
        const features = index.getTile(coord.z, coord.x, coord.y)?.features.map(toFeature) ?? [];
        const numbers = features.flatMap((feature) => feature.readPaths()).reduce((sum, path) => sum + path.length, 0);
        return { value: new FeatureTile(() => features), bytes: features.length * FEATURE_BYTES + numbers * 8 };
      }),
  };
}

function indexOf(data: GeoJSON.GeoJSON, source: GeoJSONSourceSpecification, maxZoom: number): GeoJSONVT {
  const generateId = source.generateId ?? false;
  return new GeoJSONVT(filtered(data, source.filter), {
    extent: EXTENT,
    maxZoom,
    buffer: (source.buffer ?? 128) * UNITS_PER_PX,
    tolerance: (source.tolerance ?? 0.375) * UNITS_PER_PX,
    lineMetrics: source.lineMetrics ?? false,
    generateId,
    promoteId: typeof source.promoteId === 'string' ? source.promoteId : null,
    cluster: source.cluster ?? false,
    clusterOptions: {
      extent: EXTENT,
      maxZoom: Math.round(source.clusterMaxZoom ?? maxZoom - 1),
      minPoints: Math.max(2, source.clusterMinPoints ?? 2),
      radius: (source.clusterRadius ?? 50) * UNITS_PER_PX,
      generateId,
      ...(source.clusterProperties ? aggregation(source.clusterProperties as ClusterProperties) : {}),
    },
  });
}

function filtered(data: GeoJSON.GeoJSON, filter: FilterSpecification | undefined): GeoJSON.GeoJSON {
  if (!filter || data.type !== 'FeatureCollection') return data;
  const { filter: passes } = featureFilter(filter, 'filter');
  const features = data.features.filter(({ id, geometry, properties }) => {
    const type = !geometry || geometry.type === 'GeometryCollection' ? 'Unknown' : geometry.type;
    return passes({ zoom: 0 }, { id, type, properties: properties ?? {} });
  });
  return { ...data, features };
}

/** By name: how to join two values (an operator, or a whole expression), and how to get one from a point. */
type ClusterProperties = Record<string, [join: unknown, pick: unknown]>;

function aggregation(clusterProperties: ClusterProperties): Pick<SuperclusterOptions, 'map' | 'reduce'> {
  const rules = Object.entries(clusterProperties).map(([name, [join, pick]]) => ({
    name,
    pick: compile(pick),
    join: compile(typeof join === 'string' ? [join, ['accumulated'], ['get', name]] : join),
  }));
  return {
    map(properties) {
      const point = { type: POINT, properties: properties ?? {} } as const;
      return Object.fromEntries(rules.map(({ name, pick }) => [name, pick.evaluate({ zoom: 0 }, point)]));
    },
    reduce(totals, properties) {
      for (const { name, join } of rules) {
        totals[name] = join.evaluate({ zoom: 0, accumulated: totals[name] as number }, { type: POINT, properties });
      }
    },
  };
}

function compile(expression: unknown): StyleExpression {
  const compiled = createExpression(expression, 'clusterProperties');
  if (compiled.result === 'error') throw new Error(compiled.value.map(({ message }) => message).join(' '));
  return compiled.value;
}

function toFeature(cut: GeoJSONVTFeature): Feature {
  const paths = cut.type === POINT ? cut.geometry : cut.geometry.map((points) => points.flat());
  return new Feature(cut.type, cut.id, cut.tags ?? {}, { readPaths: () => paths }, 0);
}
