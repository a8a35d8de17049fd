// Places that are surely dry, to try the sea against: a few hundred roads and buildings, picked by id alone.
import type { Point } from '#libs/geo/geometry';
import { pathThrough, tagValue, type LocatedWay, type TagList } from '#libs/osm/reader';

export const LAND_POINTS_USED = 500;
/** More are kept than are used, so that updates may delete some. */
export const LAND_POINTS_KEPT = 2 * LAND_POINTS_USED;

export interface LandPoint {
  wayId: number;
  point: Point;
}

/** The ways with the least are kept. */
export const rankOfWay = (wayId: number) => Math.imul(wayId, 0x9e3779b1);

export class LandPointSample {
  private landPoints: LandPoint[] = [];

  constructor(private maxRank = Infinity) {}

  offer(wayId: number, tagList: TagList, geom: { located(id: number): LocatedWay }): void {
    if (rankOfWay(wayId) > this.maxRank) return;
    if ((tagValue(tagList, 'building') ?? tagValue(tagList, 'highway')) === undefined) return;
    const [x, y] = pathThrough(geom.located(wayId).locationsE7);
    if (x === undefined) return;
    this.landPoints.push({ wayId, point: [x, y!] });
    if (this.landPoints.length >= 2 * LAND_POINTS_KEPT) this.maxRank = rankOfWay(this.list().at(-1)!.wayId);
  }

  list(): LandPoint[] {
    return (this.landPoints = sampleOf(this.landPoints));
  }
}

/** Of several samples, this gives the one that would have been taken of all. */
export function sampleOf(landPoints: LandPoint[]): LandPoint[] {
  return landPoints
    .toSorted((a, b) => rankOfWay(a.wayId) - rankOfWay(b.wayId) || a.wayId - b.wayId)
    .slice(0, LAND_POINTS_KEPT);
}
