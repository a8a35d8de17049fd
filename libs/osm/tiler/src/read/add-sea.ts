// Adds the sea to a build: from its coastlines, or from a file of water polygons.
import type { Geometry } from 'geojson';
import { cornersOf, E7, windingAt, type Box, type Point } from '#libs/geo/geometry';
import { boundsIntersect, type Bounds } from '#libs/geo/tile';
import { linesThrough, type LocatedWay } from '#libs/osm/reader';
import type { FeatureProperties } from '#libs/osm/profile';
import type { FeatureWriter } from '../features/feature-writer.js';
import { seaOrderOf } from '../features/record.js';
import type { Plan } from '../plan.js';
import { count } from '../summary.js';
import { LAND_POINTS_USED, type LandPoint } from './land-points.js';
import { LONG_COAST_NODES, LongCoast } from './long-coast.js';
import type { InputArea, seasOf } from './sea.js';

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
  /** Where a long coast waits. */
  folder: string;
}

export interface Coast {
  /** Goes through the coastline's ways, some at a time and in any order, each time that it is called. */
  ways(): AsyncIterable<LocatedWay[]>;
  inputAreas: InputArea[];
  /** As `sampleOf` gives them. */
  landPoints: LandPoint[];
}

/** One at a time. A shapefile has a box for each, so those outside the bounds are not read. */
async function* geometriesOf(file: string, bounds: Bounds, log: (line: string) => void): AsyncGenerator<Geometry> {
  const { openDataset, readGeoFile } = await import('#libs/geo/gis-files');
  if (/\.(shp|zip|gz)$/i.test(file)) {
    for (const { geometry } of readGeoFile(file, bounds, log)) yield geometry;
    return;
  }
  const dataset = await openDataset(file, 'geojson', { name: file });
  try {
    for await (const batch of dataset.tables[0]!.read())
      for (const feature of batch) if (boundsIntersect(feature.bounds, bounds)) yield feature.geometry;
    for (const warning of dataset.warnings) log(warning);
  } finally {
    dataset.close();
  }
}

export async function addWaterPolygons({ plan, sea, writer }: SeaTarget, file: string, log: (line: string) => void) {
  let number = 0;
  for await (const geometry of geometriesOf(file, plan.tileset.bounds, log)) {
    if (!geometry.type.endsWith('Polygon')) continue;
    const order = seaOrderOf(number++);
    for (const shape of writer.shapesOf(geometry)) writer.add(shape, sea, order);
  }
}

type Seas = ReturnType<typeof seasOf>;

async function addShortCoast({ sea, writer }: SeaTarget, coast: Coast, landmarks: Point[]): Promise<Seas> {
  const ways: LocatedWay[] = [];
  for await (const some of coast.ways()) for (const way of some) ways.push(way);
  const coastlines = ways.sort((a, b) => a.id - b.id).flatMap(({ locationsE7 }) => linesThrough(locationsE7));
  const seas = (await import('./sea.js')).seasOf(coastlines, coast.inputAreas, landmarks);
  seas.forEach(
    ({ rings }, number) => rings.length > 0 && writer.add({ kind: 'area', paths: rings }, sea, seaOrderOf(number)),
  );
  return seas;
}

async function addLongCoast(
  { sea, writer, folder }: SeaTarget,
  coast: Coast,
  landmarks: Point[],
  isPlanet: boolean,
): Promise<Seas> {
  const { inputAreas } = coast;
  const long = new LongCoast(folder, { inputAreas, landmarks, isPlanet });
  try {
    for await (const some of coast.ways())
      for (const { id, locationsE7 } of some) for (const line of linesThrough(locationsE7)) long.add(id, line);
    const seas = (await import('./sea.js')).seasOf(long.roughLines(), inputAreas, landmarks, isPlanet);
    for (const [number, { rings }] of seas.entries()) {
      if (rings.length === 0) continue;
      const area = long.detailed(rings);
      try {
        writer.writeLarge(area, sea, seaOrderOf(number));
      } finally {
        area.close();
      }
    }
    return seas;
  } finally {
    long.close();
  }
}

export async function addCoastlineSea(target: SeaTarget, coast: Coast): Promise<SeaReport> {
  const { plan, writer } = target;
  let nodes = 0;
  const degrees = new Set<number>();
  for await (const some of coast.ways()) {
    for (const { nodeIds, locationsE7 } of some) {
      nodes += nodeIds.length;
      degrees.add(Math.floor(locationsE7[0]! / E7));
    }
  }
  if (nodes === 0) return { hasNoCoastline: true };
  const landmarks = coast.landPoints.slice(0, LAND_POINTS_USED).map(({ point }) => point);
  // Only a planet has coast in every degree of longitude.
  const isPlanet = degrees.size >= 360;
  const seas = await (nodes > LONG_COAST_NODES
    ? addLongCoast(target, coast, landmarks, isPlanet)
    : addShortCoast(target, coast, landmarks));
  count(writer.skipped, 'sea_over_land', seas.filter(({ isFlood }) => isFlood).length);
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
