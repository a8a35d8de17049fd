import { LRUCache } from 'lru-cache';
import { boundsOfPaths, wrapLon, type Bounds } from '#libs/geo/tile';
import { countryAt, countryAtOneOfMany, countryNamed, isCountryCode, stateNamed } from '../data/countries.js';
import { boundsOfCircle, distanceM } from '../globe.js';
import { AREA_LEVELS, isAreaLayer, layerOf, type Address, type AreaLevel } from '../place.js';
import type { Statements } from '../statements.js';
import { compact } from '../text/words.js';
import { memoized } from './memo.js';
import { Outline } from './outline.js';
import { rankOf } from './rank.js';
import { cellOf, CELLS_PER_DEGREE, osmKey, shapeOf, type Source, type Sources } from './sources.js';

/** Where no boundary says which town a place is in, how far each kind of town reaches from its centre. */
const TOWN_REACH_M = new Map([
  ['place:city', 15_000],
  ['place:town', 6000],
  ['place:village', 3000],
  ['place:hamlet', 800],
]);
const MAX_OUTLINE_NUMBERS = 8e6;
/** How far the coarse borders may be from the true ones, in degrees. */
const BORDER_ERRORS = [0.002, 0.01, 0.03];
const DIRECTIONS = [-1, 0, 1].flatMap((east) => [-1, 0, 1].map((north) => [east, north] as const));

/** A boundary or a settlement. */
export interface Area {
  id: number;
  /** Without its shape. */
  place: Source;
  /** Undefined for a settlement that reaches nowhere. */
  reach?: Bounds;
  /** Of a boundary. */
  level?: AreaLevel;
  /** A boundary and the node at its centre are partners, and make one entry. */
  partner?: Area;
}

type Point = Pick<Source, 'lon' | 'lat'>;

function levelOf(adminLevel: number): AreaLevel {
  if (adminLevel <= 2) return 'country';
  if (adminLevel <= 4) return 'state';
  if (adminLevel <= 6) return 'county';
  return adminLevel <= 8 ? 'city' : 'district';
}

function reachOf(source: Source): Bounds | undefined {
  if (source.adminLevel) return boundsOfPaths(shapeOf(source).paths);
  const reachM = TOWN_REACH_M.get(source.category!);
  const box = reachM ? boundsOfCircle([source.lon, source.lat], reachM) : undefined;
  return box && box[0] > box[2] ? [-180, box[1], 180, box[3]] : box;
}

/** The smallest first, in an order that does not depend on when they were added. */
function compareAreas({ place: a }: Area, { place: b }: Area): number {
  return (b.adminLevel ?? 0) - (a.adminLevel ?? 0) || (a.osm && b.osm ? osmKey(a.osm) - osmKey(b.osm) : 0);
}

/** The boundaries and settlements of an index, which give every other place its town. Those in use are in memory. */
export class Areas {
  /** Whether a place is one that others may lie in. Only OSM says enough about its towns for that. */
  static accepts({ name, adminLevel, category, osm }: Source): boolean {
    return !!name && (!!adminLevel || (!!osm && isAreaLayer(layerOf(category))));
  }

  private readonly byName = new LRUCache<string, Area[]>({ maxSize: 50_000, sizeCalculation: (all) => all.length + 1 });
  private readonly byCell = new LRUCache<number, Area[]>({
    maxSize: 200_000,
    sizeCalculation: (all) => all.length + 1,
  });
  private readonly outlines = new LRUCache<number, Outline>({ maxSize: MAX_OUTLINE_NUMBERS });
  private readonly levelsAbove = memoized((category) =>
    AREA_LEVELS.slice((AREA_LEVELS as readonly string[]).indexOf(layerOf(category)) + 1),
  );
  /** By a country's code and a state's name, run together. */
  private readonly regionOf = memoized((both) => stateNamed(both.slice(2), both.slice(0, 2)) ?? '');
  private isEmpty?: boolean;

  constructor(
    private readonly sql: Statements,
    private readonly sources: Sources,
  ) {}

  /** Call it before any look-up. */
  add(id: number, source: Source): void {
    this.sql('INSERT INTO areas VALUES (?, ?)').run(id, compact(source.name!));
    const box = reachOf(source);
    if (box) this.sql('INSERT INTO area_boxes VALUES (?, ?, ?, ?, ?)').run(id, box[0], box[2], box[1], box[3]);
  }

  /** All the areas of a compact name, as only those can be partners. */
  named(name: string): Area[] {
    const known = this.byName.get(name);
    if (known) return known;
    const ids = this.sql('SELECT id FROM areas WHERE name = ?').pluck().all(name) as number[];
    const areas = ids.map((id): Area => {
      const source = this.sources.get(id);
      const level = source.adminLevel ? levelOf(source.adminLevel) : undefined;
      return { id, place: { ...source, shape: undefined }, reach: reachOf(source), level };
    });
    const boundaries = areas.sort(compareAreas).filter(({ level }) => level);
    for (const centre of areas) if (!centre.level) this.pair(centre, boundaries);
    this.byName.set(name, areas);
    return areas;
  }

  /** An area as an entry. A boundary with a centre makes none: the centre takes its box and its shape. */
  entryOf(source: Source): Source | undefined {
    const isSame = ({ place }: Area) =>
      place.osm?.id === source.osm?.id &&
      place.lon === source.lon &&
      place.lat === source.lat &&
      place.adminLevel === source.adminLevel;
    const { level, partner } = this.named(compact(source.name!)).find(isSame)!;
    if (level && partner) return undefined;
    if (level && source.category === 'boundary:administrative')
      return { ...source, category: `place:${level === 'city' ? 'municipality' : level}` };
    if (!partner) return source;
    const { bounds, sizeM, names, wikidata, population, shape } = this.sources.get(partner.id);
    return {
      ...source,
      ...{ bounds, sizeM, shape, names: (names ?? source.names) && { ...names, ...source.names } },
      ...{ wikidata: source.wikidata ?? wikidata, population: source.population ?? population },
    };
  }

  /** Writes anew the translations of the areas of a compact name. Of namesakes, the best known counts. */
  writeNames(name: string): void {
    const translated = this.named(name).map(({ place, partner }) => ({
      ...place,
      names: { ...partner?.place.names, ...place.names },
    }));
    for (const { name: local, names } of translated.sort((a, b) => rankOf(a) - rankOf(b))) {
      if (Object.keys(names).length > 0)
        this.sql('INSERT OR REPLACE INTO area_names VALUES (?, ?)').run(local, JSON.stringify(names));
    }
  }

  /** Completes, in place, an address with the areas that the place lies in and that are larger than it. */
  locate(place: Source): Source {
    const near = this.near(place);
    const found: Partial<Record<AreaLevel, Area>> = {};
    for (const area of near) if (area.level && !found[area.level] && this.holds(area, place)) found[area.level] = area;
    const isCityGuessed = !found.city && !place.address?.city;
    found.city ??= nearestTown(near, place);

    const address: Address = {};
    const around: string[] = [];
    for (const level of this.levelsAbove(place.category ?? '')) {
      const area = found[level];
      if (!area) continue;
      address[level] = area.place.name;
      if (level !== 'county') around.push(area.place.name!, englishNameOf(area) ?? '');
    }
    for (const part in place.address) {
      const value = place.address[part as keyof Address];
      if (value) address[part as keyof Address] = value;
    }
    if (address.country) around.push(address.country);

    const code = this.countryOf(place, found.country, near);
    if (code) address.countrycode = code;
    place.address = address;
    place.around = around;
    place.region = (code && address.state && this.regionOf(code + address.state)) || undefined;
    place.isCityGuessed = (isCityGuessed && !!address.city) || undefined;
    return place;
  }

  /** A whole boundary decides, then what the place says of itself, then the coarse borders. */
  private countryOf({ lon, lat, address = {} }: Source, boundary: Area | undefined, near: Area[]): string | undefined {
    const given = [boundary?.place.address?.countrycode, address.countrycode?.toUpperCase()].find(isCountryCode);
    const named = address.countrycode ?? address.country;
    const stated = given ?? (named && countryNamed(named));
    if (stated) return stated;
    const coarse = countryAtOneOfMany(lon, lat);
    if (boundary || !near.some(({ level, place }) => level === 'country' && place.address?.countrycode === coarse))
      return coarse;
    // The true border of that country is known, and the place is just outside it.
    for (const error of BORDER_ERRORS) {
      for (const [east, north] of DIRECTIONS) {
        const other = countryAt([wrapLon(lon + east * error), lat + north * error]);
        if (other && other !== coarse) return other;
      }
    }
    return coarse;
  }

  private near({ lon, lat }: Point): Area[] {
    if ((this.isEmpty ??= !this.sql('SELECT 1 FROM areas').get())) return [];
    let areas = this.byCell.get(cellOf(lon, lat));
    if (areas) return areas;
    const [west, south] = [lon + 180, lat + 90].map(
      (degrees) => Math.floor(degrees * CELLS_PER_DEGREE) / CELLS_PER_DEGREE,
    ) as [number, number];
    const select = this.sql(
      'SELECT id, name FROM area_boxes JOIN areas USING (id) WHERE east >= ? AND west <= ? AND north >= ? AND south <= ?',
    );
    const side = 1 / CELLS_PER_DEGREE;
    const rows = select.all(west - 180, west - 180 + side, south - 90, south - 90 + side) as {
      id: number;
      name: string;
    }[];
    areas = rows.map(({ id, name }) => this.named(name).find((area) => area.id === id)!).sort(compareAreas);
    this.byCell.set(cellOf(lon, lat), areas);
    return areas;
  }

  private holds({ id, reach }: Area, { lon, lat }: Point): boolean {
    if (lon < reach![0] || lat < reach![1] || lon > reach![2] || lat > reach![3]) return false;
    let outline = this.outlines.get(id);
    if (!outline) {
      const { paths } = shapeOf(this.sources.get(id));
      const size = paths.reduce((sum, path) => sum + path.length, 1);
      this.outlines.set(id, (outline = new Outline(paths)), { size: Math.min(size, MAX_OUTLINE_NUMBERS / 4) });
    }
    return outline.contains(lon, lat);
  }

  private pair(centre: Area, namesakes: Area[]): void {
    const layer = layerOf(centre.place.category);
    const around = namesakes.filter((boundary) => this.holds(boundary, centre.place));
    // Cities such as Berlin and Vienna are states or counties as well, and have no boundary at the level of a town.
    const own = around.find(({ level }) => level === layer);
    const boundary = own ?? (layer === 'city' ? around.find(({ level }) => level !== 'country') : undefined);
    if (!boundary) return;
    if (!own && centre.place.category === 'place:city') boundary.level = 'city';
    centre.partner = boundary;
    boundary.partner ??= centre;
  }
}

export const englishNameOf = ({ place, partner }: Area) => place.names?.en ?? partner?.place.names?.en;

function nearestTown(areas: Area[], { lon, lat }: Point): Area | undefined {
  let nearest: Area | undefined;
  let leastShare = 1;
  for (const area of areas) {
    // A town with a boundary ends there.
    if (area.level || area.partner?.level === 'city') continue;
    if (lat < area.reach![1] || lat > area.reach![3] || lon < area.reach![0] || lon > area.reach![2]) continue;
    const shareOfReach =
      distanceM([lon, lat], [area.place.lon, area.place.lat]) / TOWN_REACH_M.get(area.place.category!)!;
    if (shareOfReach < leastShare) [nearest, leastShare] = [area, shareOfReach];
  }
  return nearest;
}
