import { unionOfBounds, type Bounds } from '#libs/geo/tile';
import { boxOf, distanceM } from '../globe.js';
import { isHouse, labelOf, splitCategory } from '../place.js';
import { compact } from '../text/words.js';
import { rankOf } from './rank.js';
import { osmKey, type Source } from './sources.js';

/** Without a town to tell them apart, pieces of one name are one thing unless such a gap lies between them. */
const MAX_GAP_DEGREES = 0.02;

/** Places with the same key may be parts of one entry. Undefined for a place that stands alone. */
export function mergeKeyOf(place: Source): string | undefined {
  if (!isHouse(place) && !place.isSegment) return undefined;
  const { city, county, state, postcode } = place.address ?? {};
  // Compacting would make one address of 1/23 and 12/3.
  const what = place.name
    ? `${splitCategory(place.category)[0]}\n${compact(place.name) || place.name}`
    : `${labelOf(place)}\n${postcode ?? ''}`;
  return `${what}\n${city ?? ''}\n${county ?? ''}\n${state ?? ''}`;
}

/** Makes entries of places that share a key: one for each street and town, and one for each address. */
export function merge(places: Source[]): Source[] {
  // The result must not depend on the order in which objects came.
  places.sort((a, b) => (a.osm && b.osm ? osmKey(a.osm) - osmKey(b.osm) : 0));
  const groups = places[0]!.name && places[0]!.address?.city ? [places] : groupByNearness(places);
  return groups.map(mergeGroup);
}

function areNear(a: Bounds, b: Bounds): boolean {
  return Math.max(a[0] - b[2], b[0] - a[2], a[1] - b[3], b[1] - a[3]) <= MAX_GAP_DEGREES;
}

function groupByNearness(places: Source[]): Source[][] {
  let groups: { box: Bounds; members: Source[] }[] = [];
  for (const place of places) {
    const box = boxOf(place);
    const near = groups.filter((group) => areNear(group.box, box));
    const [home = { box, members: [] }, ...bridged] = near;
    home.box = unionOfBounds([box, ...near.map((group) => group.box)]);
    home.members.push(place);
    for (const group of bridged) home.members = home.members.concat(group.members);
    groups = near.length === 0 ? [...groups, home] : groups.filter((group) => !bridged.includes(group));
  }
  return groups.map((group) => group.members);
}

function best(places: Source[], scoreOf: (place: Source) => number): Source {
  return places.reduce((leader, place) => (scoreOf(place) > scoreOf(leader) ? place : leader));
}

function mergeGroup(places: Source[]): Source {
  if (places.length === 1) return places[0]!;
  if (!places[0]!.isSegment) return best(places, ({ shape, isInterpolated }) => (isInterpolated ? 0 : shape ? 2 : 1));
  const bounds = unionOfBounds(places.map(boxOf));
  const middle = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2] as const;
  // The middle of a bent street's box is not on the street, but the middle of its most central piece is.
  const { lon, lat, osm, address, around } = best(places, (place) => -distanceM(middle, [place.lon, place.lat]));
  const names = Object.fromEntries(places.flatMap((place) => Object.entries(place.names ?? {})));
  const otherNames = [...new Set(places.flatMap((place) => place.otherNames ?? []))];
  return {
    ...best(places, rankOf),
    ...{ lon, lat, osm, address, around, bounds },
    names: Object.keys(names).length > 0 ? names : undefined,
    otherNames: otherNames.length > 0 ? otherNames : undefined,
    shape: Buffer.concat(places.map(({ shape = '' }) => Buffer.from(shape, 'base64'))).toString('base64') || undefined,
    sizeM: places.reduce((sum, place) => sum + (place.sizeM ?? 0), 0),
  };
}
