import { TilewrightError } from '#libs/core/errors';
import type { Embedding } from '#libs/geo/embedding';
import { WORLD_METRES, worldXToLon, worldYToLat } from '#libs/geo/tile';
import type { Point } from '../overlays.js';
import { decimal, invalid, quoted } from './values.js';

/** One turn past 180° either way, as a route across it may be written. */
const MAX_LONGITUDE = 540;

export interface PointSyntax {
  /** The units of the grid in place of degrees. */
  isRaw?: boolean;
  isLatFirst?: boolean;
  /** Of a style that is not on Web Mercator. */
  embedding?: Embedding;
}

/** How many straight steps in degrees stand for a line across a tile of zoom 0. */
const STEPS_PER_TILE = 1024;

export function fromMetres(x: number, y: number): Point {
  return { lon: worldXToLon(0.5 + x / WORLD_METRES), lat: worldYToLat(0.5 - y / WORLD_METRES) };
}

/** On a grid that is not on the earth, its own units stand in for degrees. */
export function checkedPoint({ lon, lat }: Point, embedding?: Embedding): Point {
  if (embedding && !embedding.projection.crs) return { lon, lat };
  if (Math.abs(lon) <= MAX_LONGITUDE && Math.abs(lat) <= 90) return { lon, lat };
  throw invalid(`Longitude ${lon}, latitude ${lat} is not on Earth. Give degrees, with the longitude first.`);
}

function parsePair(text: string, isLatFirst?: boolean): [x: number, y: number] {
  const numbers = text.split(',', 3).map(decimal);
  if (numbers.length !== 2 || !numbers.every(Number.isFinite)) {
    throw invalid(`${quoted(text)} is not a place. Give two numbers, such as 7.42,43.73.`);
  }
  return (isLatFirst ? numbers.reverse() : numbers) as [number, number];
}

function fromUnits(x: number, y: number, embedding?: Embedding): Point {
  if (!embedding) return fromMetres(x, y);
  const { id, origin, extentAtZoom0 } = embedding.grid;
  const [lon, lat] = embedding.projection.toLonLat((x - origin[0]) / extentAtZoom0, (origin[1] - y) / extentAtZoom0);
  if (Number.isNaN(lon + lat))
    throw invalid(`${x},${y} is not on Earth in the tile grid ${id}. Give east, then north.`);
  return { lon, lat };
}

/** Reads `lon,lat`. */
export function parsePoint(text: string, { isRaw, isLatFirst, embedding }: PointSyntax): Point {
  const [x, y] = parsePair(text, isLatFirst);
  return checkedPoint(isRaw ? fromUnits(x, y, embedding) : { lon: x, lat: y }, embedding);
}

/** A line in a grid's units is straight on its map, so it gains points on its way to degrees. */
export function parsePoints(pairs: string[], reading: Reading): Point[] {
  const { isRaw, isLatFirst, embedding, budget } = reading;
  budget.spend(pairs.length);
  if (!isRaw || !embedding?.projection.crs) return pairs.map((pair) => parsePoint(pair, reading));
  const corners = pairs.map((pair) => parsePair(pair, isLatFirst));
  return corners.flatMap(([x, y], index) => {
    const [fromX, fromY] = corners[index - 1] ?? [x, y];
    const tiles = Math.hypot(x - fromX, y - fromY) / embedding.grid.extentAtZoom0;
    const steps = Math.max(1, Math.ceil(tiles * STEPS_PER_TILE));
    budget.spend(steps - 1);
    return Array.from({ length: steps }, (_, step) => {
      const left = (steps - 1 - step) / steps;
      return fromUnits(x + (fromX - x) * left, y + (fromY - y) * left, embedding);
    });
  });
}

/** Counts the points of one map as they are read, so that too many are refused before the rest is looked at. */
export class PointBudget {
  private spent = 0;

  constructor(private readonly maxPoints: number) {}

  spend(points: number): void {
    if ((this.spent += points) <= this.maxPoints) return;
    const limit = `${this.maxPoints.toLocaleString('en')} points ([render] max_overlay_points)`;
    throw new TilewrightError(
      'too-large',
      'too_many_points',
      `The overlays are over the limit of ${limit}. Simplify them.`,
    );
  }
}

export interface Reading extends PointSyntax {
  budget: PointBudget;
}
