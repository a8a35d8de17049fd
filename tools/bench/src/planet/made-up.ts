// Inputs that each have one thing at a planet's count, and next to nothing else.
import fs from 'node:fs';
import {
  encodeBlock,
  encodeHeader,
  frameBlock,
  type OsmNode,
  type OsmObjects,
  type OsmRelation,
  type OsmWay,
} from '#libs/osm/reader';
import { seededRandom } from '#tools/traffic';

type LonLat = [lon: number, lat: number];
type Objects = { [Type in keyof OsmObjects]?: Iterable<OsmObjects[Type][number]> };

const NO_TAGS: string[] = [];

export function writePbf(file: string, objects: Objects, perBlock = 8000): void {
  const fd = fs.openSync(file, 'w');
  fs.writeFileSync(fd, frameBlock('OSMHeader', encodeHeader({ boxes: [] })));
  for (const [type, all] of Object.entries(objects)) {
    const block: unknown[] = [];
    const flush = () =>
      block.length > 0 && fs.writeFileSync(fd, frameBlock('OSMData', encodeBlock({ [type]: block.splice(0) })));
    for (const object of all) if (block.push(object) === perBlock) flush();
    flush();
  }
  fs.closeSync(fd);
}

const nodeAt = (id: number, [lon, lat]: LonLat): OsmNode => ({
  id,
  lonE7: Math.round(lon * 1e7),
  latE7: Math.round(lat * 1e7),
  tagList: NO_TAGS,
});
const idsFrom = (first: number, count: number) => Array.from({ length: count }, (_, i) => first + i);

function* times<Each>(count: number, make: (number: number) => Each): Generator<Each> {
  for (let number = 0; number < count; number++) yield make(number);
}

/** A ragged ring that runs anticlockwise, with bays of every size. */
export interface Ring {
  centre: LonLat;
  radius: number;
  points: number;
}

export function pointOf({ centre: [lon, lat], radius, points }: Ring, number: number): LonLat {
  const angle = (2 * Math.PI * number) / points;
  let reach = radius;
  for (let waves = 3; waves < points / 4; waves *= 7) reach += (0.5 * radius * Math.sin(waves * angle)) / waves;
  return [lon + reach * Math.cos(angle), lat + reach * Math.sin(angle)];
}

/** Each ring is cut into ways. `tagsOf` gives a ring's ways their tags, or else it gets a relation with `relationTagsOf`. */
function objectsOfRings(
  rings: () => Iterable<Ring>,
  pointsPerWay: number,
  tagList: string[],
  relationTagsOf?: (number: number) => string[],
): Objects {
  function* nodes() {
    let id = 1;
    for (const ring of rings()) for (let i = 0; i < ring.points; i++) yield nodeAt(id++, pointOf(ring, i));
  }
  function* ways(): Generator<OsmWay> {
    let [id, first] = [1, 1];
    for (const { points } of rings()) {
      for (let at = 0; at < points; at += pointsPerWay) {
        const nodeIds = idsFrom(at, Math.min(pointsPerWay, points - at) + 1).map((i) => first + (i % points));
        yield { id: id++, nodeIds, tagList };
      }
      first += points;
    }
  }
  function* relations(): Generator<OsmRelation> {
    let [id, first] = [1, 1];
    for (const { points } of relationTagsOf ? rings() : []) {
      const members = idsFrom(first, Math.ceil(points / pointsPerWay)).map((way) => ({
        type: 'way' as const,
        id: way,
        role: 'outer',
      }));
      yield { id, members, tagList: relationTagsOf!(id++) };
      first += members.length;
    }
  }
  return { nodes: nodes(), ways: ways(), relations: relations() };
}

/** Motorways of 2 km, in chains of 100, within one tile of zoom 3. */
export function motorways(count: number): Objects {
  const random = seededRandom(1);
  let at: LonLat = [0, 0];
  const nodeOf = (i: number) => {
    at = i % 101 === 0 ? [3 + 37 * random(), 43 + 19 * random()] : [at[0] + 0.025, at[1] + 0.02 * (random() - 0.5)];
    return nodeAt(i + 1, at);
  };
  const wayOf = (i: number) => ({
    id: i + 1,
    nodeIds: idsFrom(i + Math.floor(i / 100) + 1, 2),
    tagList: ['highway', 'motorway'],
  });
  return { nodes: times((count / 100) * 101, nodeOf), ways: times(count, wayOf) };
}

/** Numbered roads of one way each, several to a way. */
export function routes(count: number): Objects {
  const ways = count / 10;
  const relationOf = (i: number): OsmRelation => {
    return {
      id: i + 1,
      members: [{ type: 'way', id: ((i * 7919) % ways) + 1, role: '' }],
      tagList: ['type', 'route', 'route', 'road', 'ref', String(i % 999)],
    };
  };
  return { ...motorways(ways), relations: times(count, relationOf) };
}

/** Five continents of 8 million nodes in ways of 100, and 800,000 islands that have 50 million between them. */
export function coast(): Objects {
  function* rings(): Generator<Ring> {
    for (let i = 0; i < 5; i++) yield { centre: [-144 + 72 * i, 10], radius: 25, points: 8e6 };
    for (let i = 0; i < 800_000; i++)
      yield {
        centre: [-179.99 + (359.98 * (i % 4000)) / 3999, -60 + 0.1 * Math.floor(i / 4000)],
        radius: 0.001 + 0.008 * ((i * 0.618) % 1) ** 4,
        points: 63,
      };
  }
  return objectsOfRings(rings, 100, ['natural', 'coastline']);
}

/** Three countries of a million nodes each, and 700,000 towns that lie in and around them. */
export function boundaries(): Objects {
  function* rings(): Generator<Ring> {
    for (let i = 0; i < 3; i++) yield { centre: [-60 + 60 * i, 10], radius: 22, points: 1e6 };
    for (let i = 0; i < 700_000; i++)
      yield { centre: [-90 + 0.09 * (i % 2000), -5 + 0.09 * Math.floor(i / 2000)], radius: 0.03, points: 16 };
  }
  const tagsOf = (id: number) => [
    'type',
    'boundary',
    'boundary',
    'administrative',
    'admin_level',
    id <= 3 ? '2' : '8',
    'name',
    `Area ${id}`,
  ];
  return objectsOfRings(rings, 2000, NO_TAGS, tagsOf);
}

/** With `perBlock` objects to a block: every block of ways needs a node of every block of nodes. */
export function tangle(blocks: number): { objects: Objects; perBlock: number } {
  const perBlock = blocks / 2;
  const wayOf = (i: number) => ({
    id: i + 1,
    nodeIds: idsFrom((i % perBlock) * perBlock + 1 + (Math.floor(i / perBlock) % (perBlock - 1)), 2),
    tagList: ['highway', 'residential'],
  });
  const nodeOf = (i: number) => nodeAt(i + 1, [0.001 * (i % perBlock), 0.001 * Math.floor(i / perBlock)]);
  return { objects: { nodes: times(perBlock ** 2, nodeOf), ways: times(perBlock ** 2, wayOf) }, perBlock };
}

/** A shapefile with no attributes, as the ESRI's description lays it out. Its outer rings run clockwise. */
export function writeShapefile(file: string, rings: Ring[]): void {
  const recordBytesOf = ({ points }: Ring) => 56 + 16 * (points + 1);
  const header = Buffer.alloc(100);
  header.writeInt32BE(9994, 0);
  header.writeInt32BE(rings.reduce((sum, ring) => sum + recordBytesOf(ring), 100) / 2, 24);
  header.writeInt32LE(1000, 28);
  header.writeInt32LE(5, 32);
  [-180, -85, 180, 85].forEach((side, i) => header.writeDoubleLE(side, 36 + 8 * i));
  const fd = fs.openSync(file, 'w');
  fs.writeFileSync(fd, header);
  rings.forEach((ring, number) => {
    const {
      centre: [lon, lat],
      radius,
      points,
    } = ring;
    const record = Buffer.alloc(recordBytesOf(ring));
    record.writeInt32BE(number + 1, 0);
    record.writeInt32BE((record.length - 8) / 2, 4);
    record.writeInt32LE(5, 8);
    [lon - 1.25 * radius, lat - 1.25 * radius, lon + 1.25 * radius, lat + 1.25 * radius].forEach((side, i) =>
      record.writeDoubleLE(side, 12 + 8 * i),
    );
    record.writeInt32LE(1, 44);
    record.writeInt32LE(points + 1, 48);
    for (let i = 0; i <= points; i++)
      pointOf(ring, (points - i) % points).forEach((degrees, axis) =>
        record.writeDoubleLE(degrees, 56 + 16 * i + 8 * axis),
      );
    fs.writeFileSync(fd, record);
  });
  fs.closeSync(fd);
}
