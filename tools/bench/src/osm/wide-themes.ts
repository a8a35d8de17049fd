// What runs through many blocks: roads and their routes, rivers, railways, borders, forests, and the coast.
import type { Member, TagList } from '#libs/osm/reader';
import { BLOCK_M, COUNTY, MUNICIPALITY, SEA_M, STATE, type Circle, type Land } from './land.js';
import { streetNameOf } from './local-themes.js';
import { nameOf } from './names.js';
import { withLaterNodes, type Pen, type Theme } from './pen.js';

/** A line of the lattice. `along` counts blocks on it, and `across` says which line it is. */
interface Axis {
  index: number;
  at(along: number, across: number): [column: number, row: number];
  length(land: Land): number;
}

const EAST: Axis = { index: 0, at: (along, across) => [along, across], length: (land) => land.columns };
const NORTH: Axis = { index: 1, at: (along, across) => [across, along], length: (land) => land.rows };

const range = (from: number, to: number, step = 1) =>
  Array.from({ length: Math.max(0, Math.ceil((to - from) / step)) }, (_, i) => from + i * step);
const wayMember = (id: number, role = ''): Member => ({ type: 'way', id, role });
const startsArea = ({ columns, rows }: Land, side: number, column: number, row: number) =>
  column % side === 0 && row % side === 0 && column < columns - 1 && row < rows - 1;

const junctions: Theme = {
  most: { node: 1 },
  draw: (pen, column, row) => pen.node(column * BLOCK_M + pen.between(-9, 9), row * BLOCK_M + pen.between(-9, 9)),
};

function mainRoadOf(axis: Axis, across: number): { highway: string; ref: string } | undefined {
  const number = 2 * across + axis.index;
  if (across % 112 === 20) return { highway: 'motorway', ref: `A ${Math.ceil(number / 224) * 2 + axis.index}` };
  if (across % 36 === 4) return { highway: 'primary', ref: `B ${number}` };
  if (across % 18 === 9) return { highway: 'secondary', ref: `L ${number}` };
  return across % 12 === 3 ? { highway: 'tertiary', ref: `K ${number}` } : undefined;
}

function roadsOn(axis: Axis): Theme {
  const roads: Theme = {
    most: { node: 8, way: 1, relation: 2 },
    draw(pen, column, row) {
      const [along, across] = axis.at(column, row);
      const last = axis.length(pen.land) - 1;
      if (along === last) return;
      const ids = [pen.idOf('node', junctions, column, row)];
      for (let i = 1, count = 3 + pen.below(6); i < count; i++) {
        ids.push(pen.node(...axis.at((along + i / count) * BLOCK_M, across * BLOCK_M + pen.between(-8, 8))));
      }
      ids.push(pen.idOf('node', junctions, ...axis.at(along + 1, across)));
      const main = mainRoadOf(axis, across);
      const isInTown = pen.land.builtShare(column, row) > 0;
      const tagList = ['highway', main?.highway ?? (isInTown ? 'residential' : across % 4 ? 'track' : 'unclassified')];
      if (main) tagList.push('ref', main.ref, 'surface', 'asphalt', 'lanes', '2');
      if (isInTown || across % 2 === 0)
        tagList.push('name', streetNameOf(pen, ...axis.at(along >> 2, across), 6 + axis.index));
      if (pen.next() < 0.02) tagList.push('bridge', 'yes', 'layer', '1');
      pen.way(ids, tagList);

      const route = (blocks: number, routeTags: TagList) => {
        const ways = range(along, Math.min(along + blocks, last));
        const members = ways.map((at) => wayMember(pen.idOf('way', roads, ...axis.at(at, across))));
        pen.relation(members, ['type', 'route', ...routeTags]);
      };
      if (main && along % 1000 === 0) route(1000, ['route', 'road', 'ref', main.ref, 'network', 'DE:national']);
      if (pen.next() < 0.06) {
        route(5 + pen.below(60), ['route', pen.pick(['bus', 'hiking', 'bicycle']), 'name', nameOf(pen.next())]);
      }
    },
  };
  return roads;
}

interface LongLine {
  axis: Axis;
  isOn: (across: number) => boolean;
  nodesPerBlock: number;
  blocksPerWay: number;
  /** Where the line is, in metres from the lattice. */
  offsetM: (land: Land, alongM: number, across: number) => number;
  tagsOf: (land: Land, across: number) => TagList;
  /** For a line that runs against its axis, and out of the country at both ends. */
  isCoast?: boolean;
  /** For lines that meet: the theme whose node starts and ends each way. */
  corners?: Theme;
}

/** Long ways, each with nodes from the runs of many blocks. */
function longLine({ axis, isOn, nodesPerBlock, blocksPerWay, offsetM, tagsOf, isCoast, corners }: LongLine): Theme {
  const line: Theme = {
    most: { node: nodesPerBlock, way: 1 },
    draw(pen, column, row) {
      const [along, across] = axis.at(column, row);
      const last = axis.length(pen.land) - 1;
      if (!isOn(across) || (corners && along === last)) return;
      const stretch = isCoast ? (last + 3) / (last + 1) : 1;
      for (let i = 0; i < nodesPerBlock; i++) {
        const alongM = ((along + (i + 0.5) / nodesPerBlock) * stretch - (isCoast ? 1 : 0)) * BLOCK_M;
        pen.node(...axis.at(alongM, across * BLOCK_M + offsetM(pen.land, alongM, across)));
      }
      if (along % blocksPerWay !== 0 || along === last) return;
      const end = Math.min(along + blocksPerWay, last);
      const firstOf = (theme: Theme, at: number) => pen.idOf('node', theme, ...axis.at(at, across));
      const nodesOf = (at: number) => range(firstOf(line, at), firstOf(line, at) + nodesPerBlock);
      const ids = range(along, end).flatMap(nodesOf);
      if (corners) ids.unshift(firstOf(corners, along));
      ids.push(...(corners || end < last ? [firstOf(corners ?? line, end)] : nodesOf(end)));
      pen.way(isCoast ? ids.reverse() : ids, tagsOf(pen.land, across));
    },
  };
  return line;
}

const rivers = longLine({
  axis: EAST,
  isOn: (across) => across % 48 === 11,
  nodesPerBlock: 12,
  blocksPerWay: 60,
  offsetM: (land, alongM, across) => 1500 * land.wave(alongM, 6400, 1000 + across),
  tagsOf: (land, across) => ['waterway', 'river', 'name', nameOf(land.chance(across, 0, 600))],
});

const railways = longLine({
  axis: NORTH,
  isOn: (across) => across % 36 === 6,
  nodesPerBlock: 6,
  blocksPerWay: 6,
  offsetM: (land, alongM, across) => 1000 * land.wave(alongM, 51_200, 2000 + across),
  tagsOf: () => ['railway', 'rail', 'usage', 'main', 'gauge', '1435'],
});

const coast = longLine({
  axis: NORTH,
  isOn: (across) => across === 0,
  nodesPerBlock: 60,
  blocksPerWay: 12,
  offsetM: (land, alongM) => -2200 + 1800 * land.wave(alongM, 6400, 700),
  tagsOf: () => ['natural', 'coastline'],
  isCoast: true,
});

const islands: Theme = {
  most: { node: 400, way: 1 },
  draw(pen, column, row) {
    if (column !== 0 || row % 6 !== 3) return;
    const radiusM = 100 + 1200 * pen.next() ** 2;
    const ring = pen.ring({ x: 2000 - SEA_M, y: row * BLOCK_M, radiusM }, Math.floor(0.3 * radiusM));
    pen.way(ring, ['natural', 'coastline', 'place', 'island', 'name', nameOf(pen.next())]);
  },
};

const borderCorners: Theme = {
  most: { node: 1 },
  draw(pen, column, row) {
    if (column % MUNICIPALITY === 0 && row % MUNICIPALITY === 0) pen.node(column * BLOCK_M, row * BLOCK_M);
  },
};

const bordersOn = (axis: Axis) =>
  longLine({
    axis,
    isOn: (across) => across % MUNICIPALITY === 0,
    nodesPerBlock: 10,
    blocksPerWay: MUNICIPALITY,
    // It comes straight into the corners, so that no two borders cross, and stays within the country's box.
    offsetM(land, alongM, across) {
      const wave = land.wave(alongM, 1600, 3000 + 2 * across + axis.index);
      const freedom = Math.abs(Math.sin((Math.PI * alongM) / (MUNICIPALITY * BLOCK_M)));
      return freedom * (across === 0 ? 150 + 150 * wave : 450 * wave);
    },
    tagsOf: () => ['boundary', 'administrative'],
    corners: borderCorners,
  });
const [eastBorders, northBorders] = [bordersOn(EAST), bordersOn(NORTH)];

function placeNode(pen: Pen, { x, y }: Pick<Circle, 'x' | 'y'>, place: string, name: string, people: number): void {
  pen.node(x, y, ['place', place, 'name', name, 'population', String(Math.round(people))]);
}

const areas: Theme = {
  most: { node: 8, relation: 4 },
  draw(pen, column, row) {
    const { land } = pen;
    if (!startsArea(land, MUNICIPALITY, column, row)) return;
    for (const [level, side] of [MUNICIPALITY, COUNTY, STATE, Infinity].entries()) {
      if (!startsArea(land, side, column, row)) return;
      const [east, north] = [Math.min(column + side, land.columns - 1), Math.min(row + side, land.rows - 1)];
      const ways = [
        ...range(column, east, MUNICIPALITY).flatMap((at) =>
          [row, north].map((y) => pen.idOf('way', eastBorders, at, y)),
        ),
        ...range(row, north, MUNICIPALITY).flatMap((at) =>
          [column, east].map((x) => pen.idOf('way', northBorders, x, at)),
        ),
      ];
      const name = nameOf(land.chance(column, row, 500 + 10 * level));
      const middle = { x: ((column + east) / 2) * BLOCK_M, y: ((row + north) / 2) * BLOCK_M };
      const seat = level === 0 ? land.town(column, row) : land.city(column, row);
      if (level === 0) placeNode(pen, seat, seat.radiusM > 1300 ? 'town' : 'village', name, seat.radiusM ** 2 / 200);
      else if (level > 1) placeNode(pen, middle, level === 2 ? 'state' : 'country', name, 3000 * ways.length ** 2);
      else if (seat.x < east * BLOCK_M && seat.y < north * BLOCK_M)
        placeNode(pen, seat, 'city', name, seat.radiusM * 30);
      const tagList = ['type', 'boundary', 'boundary', 'administrative', 'admin_level', String(8 - 2 * level)];
      pen.relation(
        ways.map((id) => wayMember(id, 'outer')),
        [...tagList, 'name', name],
      );
    }
  },
};

/** An outer ring of several ways, with a grid of holes. */
function multipolygon(pen: Pen, circle: Circle, nodes: number, holesAcross: number, tagList: TagList): void {
  const ring = pen.ring(circle, nodes);
  const members = range(0, nodes, 200).map((at) => wayMember(pen.way(ring.slice(at, at + 201)), 'outer'));
  const stepM = (0.8 * circle.radiusM) / holesAcross;
  for (let i = 0; i < holesAcross ** 2; i++) {
    const x = circle.x + ((i % holesAcross) - (holesAcross - 1) / 2) * stepM;
    const y = circle.y + (Math.floor(i / holesAcross) - (holesAcross - 1) / 2) * stepM;
    members.push(wayMember(pen.way(pen.ring({ x, y, radiusM: stepM * pen.between(0.1, 0.4) }, 20)), 'inner'));
  }
  pen.relation(members, ['type', 'multipolygon', ...tagList, 'name', nameOf(pen.next())]);
}

const forests: Theme = {
  most: { node: 1000, way: 16, relation: 1 },
  draw(pen, column, row) {
    const forest = startsArea(pen.land, MUNICIPALITY, column, row) && pen.land.forest(column, row);
    if (!forest) return;
    const tagList = pen.next() < 0.08 ? ['natural', 'water', 'water', 'lake'] : ['landuse', 'forest'];
    multipolygon(pen, forest, 400 + pen.below(400), 1 + pen.below(3), tagList);
  },
};

/** Up to 60 km across, with 144 holes. */
const reserves: Theme = {
  most: { node: 7000, way: 170, relation: 1 },
  draw(pen, column, row) {
    const { land } = pen;
    if (!startsArea(land, 2 * COUNTY, column, row)) return;
    const sideM = Math.min(2 * COUNTY, land.columns - column, land.rows - row) * BLOCK_M;
    const circle = { x: column * BLOCK_M + sideM / 2, y: row * BLOCK_M + sideM / 2, radiusM: 0.42 * sideM };
    const share = sideM / (2 * COUNTY * BLOCK_M);
    const tagList = ['leisure', 'nature_reserve', 'boundary', 'protected_area'];
    multipolygon(pen, circle, Math.ceil(4000 * share), Math.ceil(12 * share), tagList);
  },
};

export const ROADS = [roadsOn(EAST), roadsOn(NORTH)].flatMap(withLaterNodes);
export const REGIONAL = [junctions, rivers, railways, coast, islands, borderCorners, eastBorders, northBorders];
export const AREAS = [areas, forests, reserves];
