// The lines or rings of a place. Packed, each path is varints: 1 for a ring or else 0, its count of numbers, and the
// steps from vertex to vertex in millionths of a degree. So packed shapes are joined by putting them end to end.
import { PbfReader, PbfWriter } from 'pbf';
import type { Bounds, LonLat } from '#libs/geo/tile';
import type { Place } from './place.js';

export type Shape = NonNullable<Place['shape']>;

const UNITS_PER_DEGREE = 1e6;
const METRES_PER_DEGREE = 111_195;

/** One for all shapes, as making a writer costs more than packing a house. */
const writer = new PbfWriter();

export function packShape({ isArea, paths }: Shape): Buffer {
  writer.pos = 0;
  for (const path of paths) {
    writer.writeVarint(Number(isArea));
    writer.writeVarint(path.length);
    const units = path.map((degrees) => Math.round(degrees * UNITS_PER_DEGREE));
    units.forEach((value, at) => writer.writeSVarint(at < 2 ? value : value - units[at - 2]!));
  }
  return Buffer.from(writer.buf.subarray(0, writer.pos));
}

/** The box of a packed shape. Without a vertex, its west is greater than its east. */
export function boundsOfPacked(packed: Uint8Array): Bounds {
  const pbf = new PbfReader(packed);
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  while (pbf.pos < pbf.length) {
    pbf.readVarint();
    for (let left = pbf.readVarint(), lon = 0, lat = 0; left > 0; left -= 2) {
      west = Math.min(west, (lon += pbf.readSVarint()));
      south = Math.min(south, (lat += pbf.readSVarint()));
      east = Math.max(east, lon);
      north = Math.max(north, lat);
    }
  }
  return [west / UNITS_PER_DEGREE, south / UNITS_PER_DEGREE, east / UNITS_PER_DEGREE, north / UNITS_PER_DEGREE];
}

/** Rings that are joined with lines count as lines. */
export function unpackShape(packed: Uint8Array): Shape {
  const pbf = new PbfReader(packed);
  const shape: Shape = { isArea: true, paths: [] };
  while (pbf.pos < pbf.length) {
    if (pbf.readVarint() === 0) shape.isArea = false;
    const path: number[] = [];
    for (let left = pbf.readVarint(), lon = 0, lat = 0; left > 0; left -= 2) {
      path.push((lon += pbf.readSVarint()) / UNITS_PER_DEGREE, (lat += pbf.readSVarint()) / UNITS_PER_DEGREE);
    }
    shape.paths.push(path);
  }
  return shape;
}

/** 0 within an area. The ground is taken as flat around the point. This is a hot loop. */
export function distanceToShapeM([lon, lat]: Readonly<LonLat>, { isArea, paths }: Shape): number {
  const squeeze = Math.cos((lat * Math.PI) / 180);
  let least = Infinity;
  let isInside = false;
  for (const path of paths) {
    for (let at = 0; at + 3 < path.length; at += 2) {
      const x = (path[at]! - lon) * squeeze;
      const y = path[at + 1]! - lat;
      const dx = (path[at + 2]! - path[at]!) * squeeze;
      const dy = path[at + 3]! - path[at + 1]!;
      if (y > 0 !== path[at + 3]! > lat && x - (y / dy) * dx > 0) isInside = !isInside;
      const along = Math.max(0, Math.min(1, -(x * dx + y * dy) / (dx * dx + dy * dy || 1)));
      least = Math.min(least, (x + along * dx) ** 2 + (y + along * dy) ** 2);
    }
  }
  return isArea && isInside ? 0 : Math.sqrt(least) * METRES_PER_DEGREE;
}

export function verticesOf({ paths }: Shape): LonLat[] {
  return paths.flatMap((path) =>
    Array.from({ length: path.length / 2 }, (_, at): LonLat => [path[2 * at]!, path[2 * at + 1]!]),
  );
}
