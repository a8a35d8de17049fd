import type { Bounds } from '#libs/geo/tile';

/** The areas that a place lies in, from the smallest. */
export const AREA_LEVELS = ['district', 'city', 'county', 'state', 'country'] as const;
export type AreaLevel = (typeof AREA_LEVELS)[number];

export const ADDRESS_PARTS = ['housenumber', 'street', 'postcode', ...AREA_LEVELS, 'countrycode'] as const;
export type Address = Partial<Record<(typeof ADDRESS_PARTS)[number], string>>;

/** What search knows of a thing. It has a name, a street and a house number, or `kinds`. */
export interface Entry {
  name?: string;
  /** By language code. */
  names?: Record<string, string>;
  /** It is found by these too. */
  otherNames?: string[];
  /** `key:value`, such as `amenity:casino`, or one word. */
  category?: string;
  lon: number;
  lat: number;
  bounds?: Bounds;
  /** What is left out is filled in from the towns and boundaries of the same index. */
  address?: Address;
  osm?: { type: 'N' | 'W' | 'R'; id: number };
  /** Popularity, on the scale of QRank: page views in a year. */
  qrank?: number;
  /** Every `key:value` that a search by category finds it by, such as `cuisine:pizza` and `brand:Lidl`. */
  kinds?: string[];
}

/** An entry as an index holds it, with what was worked out when it was written. */
export interface StoredEntry extends Entry {
  /** The ISO 3166-2 code of its state. */
  region?: string;
  /** It has a Wikidata id or a QRank. */
  isNotable?: boolean;
  /** Its town is only the nearest one. */
  isCityGuessed?: boolean;
  isInterpolated?: boolean;
}

export type OsmId = NonNullable<Entry['osm']>;

/** An entry on its way into an index. It survives JSON. */
export interface Place extends Entry {
  /** Such as `Q235`: where to look up `qrank`. */
  wikidata?: string;
  population?: number;
  /** The length of a line, or the side of a square as large as an area. */
  sizeM?: number;
  /** A piece of a street or river. Those of one name in one town become one entry. */
  isSegment?: boolean;
  /** For an OSM relation that has only relations for members. It is put where they are, whatever `lon` and `lat` say. */
  memberRelationIds?: readonly number[];
  /** Makes it an area that other places lie in. Rings, outer and inner alike, are lon, lat, lon, lat… */
  boundary?: { adminLevel: number; rings: number[][] };
  /** What a reverse look-up measures to, and where streets cross. Paths are lon, lat, lon, lat… */
  shape?: { isArea: boolean; paths: number[][] };
  /** Makes it no entry, but the street of some houses. Without a name it has that of one of its ways. */
  associatedStreet?: { houses: OsmId[]; wayIds: number[] };
  /** Makes it the houses between those of its nodes that have a number. `step` is OSM's `addr:interpolation`. */
  interpolation?: { step: string; nodes: [id: number, lon: number, lat: number][] };
}

export function splitCategory(category = ''): [key: string, value: string] {
  const colon = category.indexOf(':');
  return colon < 0 ? [category, ''] : [category.slice(0, colon), category.slice(colon + 1)];
}

/** The coarse kinds that Photon calls layers. */
export const LAYERS = ['house', 'street', 'locality', ...AREA_LEVELS, 'other'] as const;
export type Layer = (typeof LAYERS)[number];

const PLACE_VALUES: Partial<Record<Layer, string[]>> = {
  country: ['country'],
  state: ['state', 'province', 'region'],
  county: ['county'],
  city: ['city', 'town', 'village', 'municipality'],
  district: ['borough', 'suburb', 'quarter', 'district', 'city_district', 'hamlet'],
  locality: ['neighbourhood', 'locality', 'isolated_dwelling', 'farm', 'city_block', 'square'],
  house: ['house'],
};
const PLACE_LAYERS = new Map(LAYERS.flatMap((layer) => PLACE_VALUES[layer]?.map((value) => [value, layer]) ?? []));
const POINTS_ON_ROADS = new Set(['bus_stop', 'platform', 'crossing', 'traffic_signals', 'elevator', 'services']);
const LANDSCAPE_KEYS = new Set([
  '',
  'natural',
  'waterway',
  'water',
  'landuse',
  'boundary',
  'route',
  'route_master',
  'type',
  'mountain_pass',
]);

export function layerOf(category: string | undefined): Layer {
  const [key, value] = splitCategory(category);
  if (key === 'place') return PLACE_LAYERS.get(value) ?? 'other';
  if (key === 'highway') return POINTS_ON_ROADS.has(value) ? 'house' : 'street';
  return LANDSCAPE_KEYS.has(key) ? 'other' : 'house';
}

/** The name, or for a plain address its street and number, or else what kind of thing it is. */
export function labelOf({ name, address, category }: Pick<Entry, 'name' | 'address' | 'category'>): string {
  if (name !== undefined) return name;
  if (address?.street && address.housenumber) return `${address.street} ${address.housenumber}`;
  const kind = splitCategory(category)[1].replaceAll('_', ' ');
  return (
    address?.street || address?.housenumber || (address?.postcode && kind === 'postcode' ? address.postcode : kind)
  );
}

/** A plain address. */
export const isHouse = ({ name, kinds }: Entry) => !name && !kinds;

export const isAreaLayer = (layer: Layer) => (AREA_LEVELS as readonly Layer[]).includes(layer);
