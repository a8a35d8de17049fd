// What lies within a block: houses, streets, fields and points of interest.
import type { TagList } from '#libs/osm/reader';
import { BLOCK_M, MUNICIPALITY, startOf } from './land.js';
import { nameOf } from './names.js';
import { NO_TAGS, withLaterNodes, type Pen, type Theme } from './pen.js';

const pairs = (text: string): TagList[] => text.split(' ').map((tag) => tag.split('='));

const BUILDINGS = pairs('building=yes building=house building=garage building=residential building=apartments');
const FIELDS = pairs(
  'landuse=farmland landuse=meadow landuse=forest natural=scrub landuse=grass natural=wood landuse=farmyard ' +
    'landuse=orchard landuse=vineyard natural=grassland natural=heath natural=wetland natural=water',
);
const GREENS = pairs('amenity=parking landuse=grass leisure=pitch leisure=playground leisure=park amenity=school');
const PATHS = pairs('highway=track highway=path highway=service waterway=stream barrier=fence highway=footway');
const FURNITURE = pairs('amenity=bench highway=crossing barrier=gate power=pole amenity=waste_basket amenity=post_box');
const BUSINESSES = pairs(
  'highway=bus_stop amenity=restaurant shop=bakery amenity=cafe shop=supermarket tourism=hotel shop=hairdresser ' +
    'amenity=pharmacy amenity=bank shop=clothes amenity=fuel amenity=place_of_worship tourism=museum',
);
const [DRIVE, TREE, RESIDENTIAL] = pairs('highway=service natural=tree landuse=residential');
const STREET_ENDS = ['straße', 'weg', 'er Straße', 'gasse', 'allee', 'ring'];

const STREETS = 6;
const PLOTS = 22;
const PLOT_M = 19;
/** The corners of a house, anticlockwise, as shares of its width and depth. */
const PLANS = [
  [0, 0, 1, 0, 1, 1, 0, 1],
  [0, 0, 1, 0, 1, 0.6, 0.5, 0.6, 0.5, 1, 0, 1],
  [0, 0, 1, 0, 1, 0.7, 0.7, 0.7, 0.7, 1, 0.3, 1, 0.3, 0.7, 0, 0.7],
  [0, 0, 0.4, 0, 0.4, 0.2, 0.6, 0.2, 0.6, 0, 1, 0, 1, 0.7, 0.7, 0.7, 0.7, 1, 0.3, 1, 0.3, 0.7, 0, 0.7],
];

export const streetNameOf = ({ land }: Pen, column: number, row: number, street: number) =>
  nameOf(land.chance(column, row, 400 + street) ** 3) + STREET_ENDS[(column + row + street) % STREET_ENDS.length]!;

const streetY = (row: number, street: number) => row * BLOCK_M + 75 + 70 * street;

const hasStreet = ({ land }: Pen, column: number, row: number, street: number, builtShare: number) =>
  land.chance(column, row, 300 + street) < (builtShare > 0 ? 0.25 + builtShare : 0.008);

function house(pen: Pen, x: number, y: number, tagList: TagList): void {
  const plan = pen.pickEarly(PLANS);
  const [width, depth, tilt] = [pen.between(7, 14), pen.between(7, 16), pen.between(-0.15, 0.15)];
  const ids: number[] = [];
  for (let i = 0; i < plan.length; i += 2) {
    const [east, north] = [plan[i]! * width, plan[i + 1]! * depth];
    ids.push(pen.node(x + east - tilt * north, y + north + tilt * east));
  }
  ids.push(ids[0]!);
  pen.way(ids, tagList);
}

/** The houses along some of a block's streets. */
const housesOf = (streets: number[]): Theme => ({
  most: { node: streets.length * 2 * PLOTS * 13, way: streets.length * 2 * PLOTS },
  draw(pen, column, row) {
    const builtShare = pen.land.builtShare(column, row);
    for (const street of streets) {
      if (!hasStreet(pen, column, row, street, builtShare)) continue;
      const [west, south] = [startOf(column, MUNICIPALITY), startOf(row, MUNICIPALITY)];
      const address = ['addr:street', streetNameOf(pen, column, row, street)];
      address.push('addr:city', nameOf(pen.land.chance(west, south, 500)));
      address.push('addr:postcode', String(10_000 + Math.floor(89_999 * pen.land.chance(west, south, 501))));
      for (let plot = 0; plot < 2 * PLOTS; plot++) {
        if (pen.next() > 0.5 + 0.5 * builtShare) continue;
        const x = column * BLOCK_M + 42 + PLOT_M * (plot >> 1);
        const y = streetY(row, street) + (plot % 2 ? 9 : -25) + pen.between(-2, 2);
        const [building, kind] = [pen.pickEarly(BUILDINGS), pen.next()];
        const numbered = kind < 0.4 ? ['addr:housenumber', String(plot + 1), ...address] : NO_TAGS;
        house(pen, x, y, kind < 0.32 ? building.concat(numbered) : building);
        if (kind >= 0.32 && kind < 0.4) pen.node(x + 3, y + 2, numbered);
      }
    }
  },
});

function path(pen: Pen, x: number, y: number, nodes: number, stepM: number): number[] {
  const ids: number[] = [];
  for (let heading = pen.between(0, 7); ids.length < nodes; heading += pen.between(-0.4, 0.4)) {
    ids.push(pen.node((x += stepM * Math.cos(heading)), (y += stepM * Math.sin(heading))));
  }
  return ids;
}

const STREET_NODES = 8;

/** Drives and paths of the next theme start at these nodes. */
const streets: Theme = {
  most: { node: STREETS * STREET_NODES, way: 2 * STREETS },
  draw(pen, column, row) {
    const builtShare = pen.land.builtShare(column, row);
    for (let street = 0; street < STREETS; street++) {
      if (!hasStreet(pen, column, row, street, builtShare)) continue;
      const ids: number[] = [];
      for (let i = 0; i < STREET_NODES; i++) {
        ids.push(pen.node((column + i / (STREET_NODES - 1)) * BLOCK_M, streetY(row, street) + pen.between(-3, 3)));
      }
      const tagList = ['highway', 'residential', 'name', streetNameOf(pen, column, row, street), 'maxspeed', '30'];
      pen.way(ids.slice(0, 4), tagList);
      pen.way(ids.slice(3), [...tagList, 'surface', 'asphalt']);
    }
  },
};

const paths: Theme = {
  most: { node: 256, way: 64 },
  draw(pen, column, row) {
    const builtShare = pen.land.builtShare(column, row);
    let streetNode = pen.idOf('node', streets, column, row);
    for (let street = 0; street < STREETS; street++) {
      if (!hasStreet(pen, column, row, street, builtShare)) continue;
      for (let i = 0; i < STREET_NODES; i++, streetNode++) {
        if (pen.next() < 0.4) continue;
        const x = (column + i / (STREET_NODES - 1)) * BLOCK_M;
        pen.way([streetNode, ...path(pen, x, streetY(row, street), 1 + pen.below(3), 10)], DRIVE);
      }
    }
    for (let count = 1 + pen.below(5); count > 0; count--) {
      const [x, y] = [(column + pen.next()) * BLOCK_M, (row + pen.next()) * BLOCK_M];
      const name = pen.next() < 0.25 ? ['name', `${nameOf(pen.next())}weg`] : NO_TAGS;
      pen.way(path(pen, x, y, 3 + pen.below(24), 25), pen.pickEarly(PATHS).concat(name));
    }
  },
};

/** The outline of a quarter of a block, which is ragged by a few metres. */
function field(pen: Pen, west: number, south: number, sideM: number, tagList: TagList): void {
  const ids: number[] = [];
  const perSide = 2 + pen.below(7);
  for (let i = 0; i < 4 * perSide; i++) {
    const [side, along] = [Math.floor(i / perSide), (i % perSide) / perSide];
    const east = side === 0 ? along : side === 1 ? 1 : side === 2 ? 1 - along : 0;
    const north = side === 0 ? 0 : side === 1 ? along : side === 2 ? 1 : 1 - along;
    ids.push(pen.node(west + east * sideM + pen.between(-9, 9), south + north * sideM + pen.between(-9, 9)));
  }
  ids.push(ids[0]!);
  pen.way(ids, tagList);
}

const landUse: Theme = {
  most: { node: 200, way: 16 },
  draw(pen, column, row) {
    if (pen.land.isWooded(column, row)) return;
    const [west, south] = [column * BLOCK_M + 15, row * BLOCK_M + 15];
    if (pen.land.builtShare(column, row) === 0) {
      for (let i = 0; i < 4; i++) field(pen, west + 245 * (i % 2), south + 245 * (i >> 1), 225, pen.pickEarly(FIELDS));
      return;
    }
    field(pen, west, south, 470, RESIDENTIAL!);
    for (let count = pen.below(14); count > 0; count--) {
      const circle = { x: west + pen.between(30, 440), y: south + pen.between(30, 440), radiusM: pen.between(10, 35) };
      pen.way(pen.ring(circle, 5 + pen.below(7)), pen.pickEarly(GREENS));
    }
  },
};

const trees: Theme = {
  most: { node: 64 },
  draw(pen, column, row) {
    if (pen.next() > 0.2) return;
    const [x, y] = [(column + pen.next()) * BLOCK_M, (row + pen.next()) * BLOCK_M];
    for (let i = pen.below(48); i >= 0; i--) pen.node(x + 8 * i, y + pen.between(-9, 9), TREE);
  },
};

/** Short runs, as most uploads are. */
const pointsOfInterest = (): Theme => ({
  most: { node: 8 },
  draw(pen, column, row) {
    const most = 1.3 + 6 * pen.land.builtShare(column, row);
    for (let count = pen.below(most); count > 0; count--) {
      const [x, y] = [(column + pen.next()) * BLOCK_M, (row + pen.next()) * BLOCK_M];
      const isNamed = pen.next() < 0.5;
      pen.node(x, y, isNamed ? [...pen.pickEarly(BUSINESSES), 'name', nameOf(pen.next())] : pen.pickEarly(FURNITURE));
    }
  },
});

export const HOUSES = [housesOf([0, 1, 2]), housesOf([3, 4]), housesOf([5])];
export const POINTS = Array.from({ length: 8 }, pointsOfInterest);
export const GROUND = [streets, trees, ...[paths, landUse].flatMap(withLaterNodes)];
