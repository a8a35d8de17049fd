// Adds the sea to a build: from its coastlines, or from a file of water polygons.
import { cornersOf, windingAt, type Box } from '#libs/geo/geometry';
import { linesThrough, type LocatedWay } from '#libs/osm/reader';
import type { FeatureProperties } from '#libs/osm/profile';
import type { FeatureWriter } from '../features/feature-writer.js';
import { seaOrderOf } from '../features/record.js';
import type { Plan } from '../plan.js';
import { count } from '../summary.js';
import { LAND_POINTS_USED, type LandPoint } from './land-points.js';
import type { InputArea } from './sea.js';

export interface SeaReport {
  hasNoCoastline?: boolean;
  /** The input is one group of islands, with sea on every side. */
  isInSea?: boolean;
  /** The sea is right in all of the build's box. */
  isWhole?: boolean;
  /** How many ends of coastline were carried on. */
  looseEnds?: number;
}

export interface SeaTarget {
  plan: Plan;
  /** The profile's. */
  sea: FeatureProperties;
  writer: FeatureWriter;
}

export interface Coast {
  /** Goes through the coastline's ways, some at a time and in any order, each time that it is called. */
  ways(): AsyncIterable<LocatedWay[]>;
  inputAreas: InputArea[];
  /** As `sampleOf` gives them. */
  landPoints: LandPoint[];
}

export async function addWaterPolygons({ plan, sea, writer }: SeaTarget, file: string, log: (line: string) => void) {
  const { readGeoFile } = await import('#libs/geo/gis-files');
  let number = 0;
  for (const { geometry } of readGeoFile(file, plan.tileset.bounds, log)) {
    if (!geometry.type.endsWith('Polygon')) continue;
    const order = seaOrderOf(number++);
    for (const shape of writer.shapesOf(geometry)) writer.add(shape, sea, order);
  }
}

export async function addCoastlineSea({ plan, sea, writer }: SeaTarget, coast: Coast): Promise<SeaReport> {
  const ways: LocatedWay[] = [];
  for await (const some of coast.ways()) for (const way of some) ways.push(way);
  if (ways.length === 0) return { hasNoCoastline: true };
  const { seasOf } = await import('./sea.js');
  const coastlines = ways.sort((a, b) => a.id - b.id).flatMap(({ locationsE7 }) => linesThrough(locationsE7));
  const dryPlaces = coast.landPoints.slice(0, LAND_POINTS_USED).map(({ point }) => point);
  const seas = seasOf(coastlines, coast.inputAreas, dryPlaces);
  seas.forEach(({ rings, isFlood }, number) => {
    if (rings.length > 0) writer.add({ kind: 'area', paths: rings }, sea, seaOrderOf(number));
    if (isFlood) count(writer.skipped, 'sea_over_land');
  });
  const corners = cornersOf(plan.box);
  const holdsAll = ({ minX, minY, maxX, maxY }: Box) =>
    corners.every(([x, y]) => x >= minX && x <= maxX && y >= minY && y <= maxY);
  return {
    isInSea: seas.some(
      ({ hasOnlyIslands, rings }) => hasOnlyIslands && corners.every(([x, y]) => windingAt(rings, x, y) > 0),
    ),
    isWhole: seas.some(({ isWhole, frame }) => isWhole && holdsAll(frame)),
    looseEnds: seas.reduce((sum, { isFlood, looseEnds }) => sum + (isFlood ? 0 : looseEnds), 0),
  };
}

/** What the archive's metadata says of the sea. A box that was asked for may cut through an island. */
export function withSeaFacts(plan: Plan, { isInSea, isWhole }: SeaReport, hasOwnBounds: boolean): Plan {
  const facts = { ...(isWhole && { sea: 'whole' }), ...(isInSea && !hasOwnBounds && { surroundings: 'sea' }) };
  return { ...plan, tileset: { ...plan.tileset, metadata: { ...facts, ...plan.tileset.metadata } } };
}
