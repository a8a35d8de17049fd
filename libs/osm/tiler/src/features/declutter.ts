import { WORLD_UNITS } from '#libs/geo/geometry';
import { TILE_EXTENT, type LayerPlan } from '../plan.js';
import type { HeldPoint } from './feature-writer.js';

/** Points in squares as wide as the least distance, so that only nine squares can hold one that is too near. */
class Spacing {
  private readonly squares = new Map<number, number[]>();

  constructor(private readonly distance: number) {}

  add(x: number, y: number): void {
    const key = this.keyOf(x, y, 0, 0);
    this.squares.set(key, [...(this.squares.get(key) ?? []), x, y]);
  }

  hasRoomFor(x: number, y: number): boolean {
    for (let near = 0; near < 9; near++) {
      const points = this.squares.get(this.keyOf(x, y, (near % 3) - 1, Math.floor(near / 3) - 1)) ?? [];
      for (let i = 0; i < points.length; i += 2)
        if (Math.hypot(points[i]! - x, points[i + 1]! - y) < this.distance) return false;
    }
    return true;
  }

  /** Squares that are far apart may share a key, and then only cost a test. */
  private keyOf(x: number, y: number, east: number, south: number): number {
    return Math.imul(Math.floor(x / this.distance) + east, 40_503) + Math.floor(y / this.distance) + south;
  }
}

const [X, Y, SCORE, ORDER, MIN_ZOOM, FIELDS] = [0, 1, 2, 3, 4, 5];

/** Gives each point of a layer the first zoom at which it has both the score and the room. It keeps five numbers of each. */
export class Declutterer {
  private points = new Float64Array(1024 * FIELDS);
  private count = 0;

  constructor(private readonly layer: LayerPlan) {}

  add({ shape, properties, order }: HeldPoint): void {
    if (this.count * FIELDS === this.points.length) {
      const larger = new Float64Array(Math.ceil(1.5 * this.count) * FIELDS);
      larger.set(this.points);
      this.points = larger;
    }
    const [x = 0, y = 0] = shape.paths[0]!;
    this.points.set([x, y, properties.score ?? 0, order, properties.minZoom ?? 0], FIELDS * this.count++);
  }

  /** For each point, in the order in which they were added. */
  firstZooms(): Float32Array {
    const { layer, points, count } = this;
    const { belowZoom, distance, threshold } = layer.declutter!;
    const field = (point: number, which: number) => points[point * FIELDS + which]!;
    const best = Uint32Array.from({ length: count }, (_, point) => point);
    best.sort((a, b) => field(b, SCORE) - field(a, SCORE) || field(a, ORDER) - field(b, ORDER) || a - b);
    const zooms = Float32Array.from({ length: count }, (_, point) => Math.max(belowZoom, field(point, MIN_ZOOM)));

    for (let zoom = layer.minZoom; zoom < belowZoom; zoom++) {
      const spacing = new Spacing(Math.max(1, (distance * WORLD_UNITS) / (TILE_EXTENT * 2 ** zoom)));
      const leastScore = threshold > 0 ? threshold / 2 ** (zoom - layer.minZoom) : -Infinity;
      for (const point of best) if (zooms[point]! < zoom) spacing.add(field(point, X), field(point, Y));
      for (const point of best) {
        const isDue = zooms[point]! > zoom && field(point, MIN_ZOOM) <= zoom && field(point, SCORE) >= leastScore;
        if (!isDue || !spacing.hasRoomFor(field(point, X), field(point, Y))) continue;
        spacing.add(field(point, X), field(point, Y));
        zooms[point] = zoom;
      }
    }
    return zooms;
  }
}
