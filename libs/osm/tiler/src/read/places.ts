// Runs on the threads of a build, once for each object that may be worth finding.
import type { OsmElement, SearchEntry } from '#libs/osm/profile';
import { describedBy, isOnGlobe, SOUGHT, splitCategory, type Place } from '#libs/search/gazetteer';
import type { LazyGeometry } from './geometry.js';

type Element = OsmElement & { geom: Pick<LazyGeometry, 'isGuessed' | 'memberList' | 'nodeList'> };
type Described = Omit<Place, 'lon' | 'lat'>;

/** An object with none of these keys or tags makes no entry. */
export const SEARCH_KEYS = [
  ...['name', 'name:en', 'brand', 'addr:housenumber', 'addr:housename', 'addr:interpolation'],
  ...['type=associatedStreet', 'type=street', ...SOUGHT],
];

const OSM_TYPES = { node: 'N', way: 'W', relation: 'R' } as const;
/** What OSM draws as many short lines. */
const LINEAR_KEYS = new Set(['highway', 'railway', 'waterway', 'aerialway', 'route', 'barrier', 'power', 'piste']);
/** Relations that only gather or qualify other objects, which are found in their own right. */
const BOOKKEEPING_RELATIONS = new Set(['restriction', 'enforcement']);
const STREET_RELATIONS = new Set(['associatedStreet', 'street']);
/** Nobody looks for one of these without a name. */
const TOO_SMALL = new Set(['amenity:parking_space', 'amenity:parking_entrance']);

/** What search finds an object by: its name or kind, its address, or each as an entry of its own. */
export function placesOf(element: Element): Place[] {
  const { tags } = element;
  if (element.type === 'relation' && BOOKKEEPING_RELATIONS.has(tags.type ?? '')) return [];
  const described = describedBy(tags);
  if (element.type === 'relation' && STREET_RELATIONS.has(tags.type ?? '')) return [streetOf(element, described)];
  // The index may find the street of a bare number, from a relation or an interpolation.
  const hasAddress = !!described.address?.housenumber;
  const step = element.type === 'way' && !hasAddress ? tags['addr:interpolation'] : undefined;
  const isThing = !!described.name || isSoughtUnnamed(element, described);
  const location = isThing || hasAddress || step ? locate(element) : undefined;
  if (!location) return described.name ? groupOf(element, described) : [];

  const places: Place[] = [];
  const { address, category } = described;
  if (isThing) places.push({ ...described, ...location, ...shapeOf(element, described) });
  // Only one entry has the shape, so that a point in a building finds it once.
  if (hasAddress)
    places.push({ ...location, address, category: 'place:house', shape: described.name ? undefined : areaOf(element) });
  if (step) places.push({ ...location, address, category, interpolation: { step, nodes: element.geom.nodeList() } });
  return places;
}

function isSoughtUnnamed({ tags }: OsmElement, { kinds, category = '' }: Described): boolean {
  return !!kinds && !TOO_SMALL.has(category) && tags.access !== 'private' && tags.access !== 'no';
}

function streetOf(element: Element, { name, address }: Described): Place {
  const members = element.geom.memberList();
  const houses = members.filter(({ role }) => role !== 'street').map(idOf);
  const wayIds = members.filter(({ type, role }) => type === 'way' && role === 'street').map(({ id }) => id);
  return { name, address, lon: 0, lat: 0, osm: idOf(element), associatedStreet: { houses, wayIds } };
}

/** An entry that a profile made for an object. Undefined when it has no name or no position. */
export function placeOfEntry(entry: SearchEntry, element: Element): Place | undefined {
  const location = entry.lonLat ? { lon: entry.lonLat[0], lat: entry.lonLat[1], osm: idOf(element) } : locate(element);
  const described = describedBy({ wikidata: element.tags.wikidata, ...entry.tags, name: entry.name });
  if (!location || !isOnGlobe(location.lon, location.lat) || !described.name) return undefined;
  const category = entry.category ?? described.category;
  const isLine = isSegment(element, category);
  const shape = entry.lonLat ? undefined : isLine ? linesOf(element) : areaOf(element);
  return { ...described, ...location, category, qrank: entry.qrank, isSegment: isLine, shape };
}

function groupOf(element: OsmElement, described: Described): Place[] {
  const { memberRelationIds } = element;
  return memberRelationIds.length > 0 ? [{ ...described, lon: 0, lat: 0, osm: idOf(element), memberRelationIds }] : [];
}

export function idOf({ type, id }: Pick<OsmElement, 'type' | 'id'>): NonNullable<Place['osm']> {
  return { type: OSM_TYPES[type], id };
}

function locate(element: OsmElement): Pick<Place, 'lon' | 'lat' | 'bounds' | 'osm'> | undefined {
  const point = element.labelPoint() ?? element.centroid();
  if (!point) return undefined;
  const bounds = element.type === 'node' ? undefined : element.bounds();
  return { lon: point[0], lat: point[1], bounds, osm: idOf(element) };
}

function isSegment(element: OsmElement, category: string | undefined): boolean {
  return element.type !== 'node' && LINEAR_KEYS.has(splitCategory(category)[0]);
}

function shapeOf(element: Element, { name, category }: Described): Partial<Place> {
  if (element.type === 'node') return {};
  if (name && isSegment(element, category))
    return { isSegment: true, sizeM: element.lengthM(), shape: linesOf(element) };
  const shape = areaOf(element);
  const adminLevel = element.tags.boundary === 'administrative' && Number(element.tags.admin_level);
  const sizeM = Math.sqrt(element.areaM2());
  return shape && adminLevel ? { sizeM, boundary: { adminLevel, rings: shape.paths } } : { sizeM, shape };
}

/** A route runs over streets that are found in their own right, so it has none. */
function linesOf(element: Element): Place['shape'] {
  const geometry = element.type === 'way' ? element.geometry('line') : undefined;
  if (geometry?.type !== 'LineString' && geometry?.type !== 'MultiLineString') return undefined;
  const lines = geometry.type === 'LineString' ? [geometry.coordinates] : geometry.coordinates;
  return { isArea: false, paths: lines.map((line) => line.flat()) };
}

/** An outline that was closed by a guess may do for drawing, but must not say what lies within it. */
function areaOf(element: Element): Place['shape'] {
  const geometry = element.isClosed ? element.geometry('area') : undefined;
  if (element.geom.isGuessed || (geometry?.type !== 'Polygon' && geometry?.type !== 'MultiPolygon')) return undefined;
  const rings = geometry.type === 'Polygon' ? geometry.coordinates : geometry.coordinates.flat();
  return { isArea: true, paths: rings.map((ring) => ring.flat()) };
}
