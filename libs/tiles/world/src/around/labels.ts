// The world's labels in the OpenMapTiles schema, without those that an extract has itself.
import { startOf, widenedBox, windingAt, type Box, type Shape } from '#libs/geo/geometry';
import type { MvtFeature } from '#libs/geo/vector-tile';
import { cellOf, type WorldFeature } from '../asset/cells.js';
import { LEVELS } from '../asset/format.js';
import { mvtFeature, type TileCutter } from '../cut.js';
import { tileRangeOf, tilesIn, type Extract, type Label } from './extract.js';

type Properties = WorldFeature['properties'];

/** At the equator, and less towards the poles. */
const UNITS_PER_KM = 26_800;
/** How far apart two labels of one town may be: with the same name, and with names that are spelt otherwise. */
const TOWN_REACH = { named: 30 * UNITS_PER_KM, other: 3 * UNITS_PER_KM };
const COUNTRY_REACH = 30 * UNITS_PER_KM;
const TOWNS = new Set(['city', 'town', 'village', 'suburb', 'borough']);
/** Before this zoom, an extract may leave out a town that it has, so only the tile's own labels count. */
const FIRST_TOWN_ZOOM = 7;
const LAST_COUNTRY_ZOOM = 8;

/** A town with at least this many people has the rank of its place in the list, from 1. */
const POPULATIONS = [5e6, 2e6, 1e6, 500e3, 200e3, 100e3, 100e3, 50e3, 20e3, 0];
const CAPITAL_RANK = 3;

const fold = (name: unknown) =>
  String(name)
    .normalize('NFD')
    .toLowerCase()
    .replace(/ city$|[^\p{L}\p{N}]/gu, '');

export function labelOf({ paths }: Shape, properties: Properties): Label {
  const names = Object.entries(properties).flatMap(([key, value]) => (/^(name|iso_a2)/.test(key) ? fold(value) : []));
  return { point: startOf(paths[0]!), class: String(properties.class), names: [...new Set(names)] };
}

function withNames({ name = '', ...rest }: Properties): Properties {
  return { name, name_en: name, name_de: rest['name:de'] ?? name, name_int: name, 'name:latin': name, ...rest };
}

function townOf({ name = '', population, capital }: Properties): Properties {
  const rank = 1 + POPULATIONS.findIndex((least) => Number(population) >= least);
  if (capital) return { name, class: 'city', rank: Math.min(rank, CAPITAL_RANK), capital: 2 };
  return { name, class: Number(population) >= 100e3 ? 'city' : 'town', rank };
}

const distance = ({ point: [x, y] }: Label, { paths: [path] }: Shape) => Math.hypot(x - path![0]!, y - path![1]!);

/**
 * All that `worldLabels` makes of an extract's labels. Most of those, and most edits of them, make no difference: a
 * town counts only by the world's cities that it may stand for.
 */
export function effectOf(labels: Label[], box: Box): unknown[] {
  const towns = labels.filter((label) => TOWNS.has(label.class));
  // The finest level holds every zoom from `FIRST_TOWN_ZOOM` on.
  const z = LEVELS.at(-1)!.firstZoom;
  const cells = towns.length > 0 ? [...tilesIn(tileRangeOf(widenedBox(box, 2 * TOWN_REACH.named), z), z)] : [];
  const cities = cells.flatMap((coord) => cellOf(coord).cities ?? []);
  const matches = cities.map(({ shape, properties }) => {
    const near = towns.filter((label) => distance(label, shape) <= TOWN_REACH.named);
    if (near.some((label) => label.names.includes(fold(properties.name)))) return 'named';
    return near.some((label) => distance(label, shape) < TOWN_REACH.other) ? 'near' : '';
  });
  return [matches.join(), labels.filter((label) => label.class === 'country' || label.class === 'sea')];
}

/** `own` are the labels of the extracts' tiles at this place. */
export function worldLabels(cutter: TileCutter, extracts: Extract[], own: Label[]) {
  const { z } = cutter.coord;
  const known = [own, ...extracts.map(({ labels }) => labels)].flat();
  const isInExtract = ({ paths: [path] }: Shape) =>
    extracts.some(({ footprint }) => windingAt(footprint, ...startOf(path!)) > 0);

  const countries = known.filter((label) => label.class === 'country');
  const hasCountry = ({ shape, properties: { name, iso_a2: code = name } }: WorldFeature) =>
    countries.some(
      (label) =>
        [name, code].some((one) => label.names.includes(fold(one))) ||
        (distance(label, shape) < COUNTRY_REACH && isInExtract(shape)),
    );
  const towns = (z < FIRST_TOWN_ZOOM ? own : known).filter((label) => TOWNS.has(label.class));
  const hasTown = ({ shape, properties }: WorldFeature) =>
    towns.some((label) => {
      const apart = distance(label, shape);
      if (apart > TOWN_REACH.named) return false;
      return label.names.includes(fold(properties.name)) || (apart < TOWN_REACH.other && isInExtract(shape));
    });
  const hasSea = ({ properties: { name } }: WorldFeature) =>
    known.some((label) => label.class === 'sea' && label.names.includes(fold(name)));

  const unless = (isOwn: typeof hasSea, features: WorldFeature[], describe: (given: Properties) => Properties) =>
    features.flatMap((feature): MvtFeature[] => {
      const shape = cutter.cut(feature.shape);
      return shape.paths.length === 0 || isOwn(feature)
        ? []
        : mvtFeature(shape, withNames(describe(feature.properties)));
    });
  const countryLabels = z > LAST_COUNTRY_ZOOM ? [] : cutter.featuresOf('country_labels');
  return {
    place: [
      ...unless(hasCountry, countryLabels, (country) => ({ ...country, class: 'country' })),
      ...unless(hasTown, cutter.featuresOf('cities'), townOf),
    ],
    water_name: unless(hasSea, cutter.featuresOf('sea_labels'), (sea) => sea),
  };
}
