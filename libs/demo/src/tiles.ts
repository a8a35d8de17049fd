import { geoJSONToTile } from '@maplibre/geojson-vt';
import { fromGeojsonVt } from '@maplibre/vt-pbf';
import { LRUCache } from 'lru-cache';
import { tileBounds, WORLD_BOUNDS, type TileCoord, type TileMetadata } from '#libs/tile';
import { demoCities } from './cities.js';
import { cityLabels } from './city-labels.js';
import { countryLabels, readLand } from './countries.js';
import { graticule, seaLabels } from './sea.js';
import { touches, type Shape } from './shape.js';

export const DEMO_METADATA: TileMetadata = {
  name: 'World',
  description: 'Countries and towns of the world',
  format: 'pbf',
  minzoom: 0,
  maxzoom: 8,
  bounds: [...WORLD_BOUNDS],
  center: [12, 28, 2],
  attribution:
    '<a href="https://www.naturalearthdata.com/">Natural Earth</a>, <a href="https://www.geonames.org/">GeoNames</a> (CC BY 4.0)',
  vector_layers: [
    { id: 'countries', fields: { name: 'String', colour: 'Number' } },
    { id: 'borders', fields: {} },
    { id: 'coastline', fields: {} },
    { id: 'graticule', fields: { name: 'String' } },
    { id: 'sea_labels', fields: { name: 'String', class: 'String' } },
    { id: 'country_labels', fields: { name: 'String', rank: 'Number' } },
    {
      id: 'cities',
      fields: { name: 'String', country: 'String', population: 'Number', capital: 'Boolean', rank: 'Number' },
    },
  ],
};

type Layers = Record<string, Shape[]>;

const EXTENT = 4096;
const BUFFER = 128;
const FIRST_CITY_ZOOM = 2;
const FIRST_DETAILED_ZOOM = 5;

const PARTS = {
  coarse: async (): Promise<Layers> => ({ ...(await readLand('50m')) }),
  detailed: async (): Promise<Layers> => ({ ...(await readLand('10m')) }),
  cities: async (): Promise<Layers> => ({ cities: cityLabels(await demoCities()) }),
  lettering: async (): Promise<Layers> => ({
    graticule: graticule(),
    sea_labels: seaLabels(),
    country_labels: countryLabels((await parts.forceFetch('coarse')).countries!),
  }),
};

/** Each part is read when a tile first needs it, and let go after a minute in which none did. */
const parts: LRUCache<keyof typeof PARTS, Layers> = new LRUCache({
  ttl: 60_000,
  ttlAutopurge: true,
  updateAgeOnGet: true,
  ignoreFetchAbort: true,
  fetchMethod: (name) => PARTS[name](),
});

function cut(shapes: Shape[], coord: TileCoord) {
  const box = tileBounds(coord, BUFFER / EXTENT);
  const features = shapes.filter((shape) => shape.minZoom <= coord.z && touches(shape, box));
  const options = {
    extent: EXTENT,
    buffer: BUFFER,
    maxZoom: DEMO_METADATA.maxzoom,
    tolerance: 2,
    wrap: true,
    clip: true,
  };
  return geoJSONToTile({ type: 'FeatureCollection', features }, coord.z, coord.x, coord.y, options);
}

/** An uncompressed vector tile. Undefined where there is only sea. */
export async function demoTile(coord: TileCoord): Promise<Uint8Array | undefined> {
  if (coord.z > DEMO_METADATA.maxzoom) return undefined;
  const layers = {
    ...(await parts.forceFetch(coord.z < FIRST_DETAILED_ZOOM ? 'coarse' : 'detailed')),
    ...(await parts.forceFetch('lettering')),
    ...(coord.z >= FIRST_CITY_ZOOM && (await parts.forceFetch('cities'))),
  };
  const cuts = Object.entries(layers).map(([name, shapes]) => [name, cut(shapes, coord)] as const);
  const filled = cuts.filter(([, tile]) => tile.features.length > 0);
  return filled.length > 0 ? fromGeojsonVt(Object.fromEntries(filled), { version: 2, extent: EXTENT }) : undefined;
}
