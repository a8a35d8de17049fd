import { boxOfPaths, type Box } from '../geometry/box.js';
import type { Path } from '../geometry/path.js';

/** Every tile's geometry is scaled to this many units a side, which is what `within` and `distance` expect. */
export const EXTENT = 8192;

export const POINT = 1;
export const LINE = 2;
export const POLYGON = 3;

export type Properties = Record<string, unknown>;

/** Where features keep their geometry. */
export interface GeometryStore {
  readPaths(at: number): Path[];
}

/** A feature of a tile, in the shape that the style specification's expressions take. */
export class Feature {
  // Its bounds, found on first use. A tile has thousands of features, so they are not an object of their own.
  private left = 1;
  private top = 0;
  private right = 0;
  private bottom = 0;

  constructor(
    readonly type: typeof POINT | typeof LINE | typeof POLYGON,
    readonly id: unknown,
    readonly properties: Properties,
    private readonly store: GeometryStore,
    private readonly at: number,
  ) {}

  /** Its points, lines or rings. They are decoded on each call. */
  readPaths(): Path[] {
    return this.store.readPaths(this.at);
  }

  /** Whether its bounds come within `margin` of a box. */
  isNear(box: Box, margin: number): boolean {
    if (this.left > this.right) {
      const { left, top, right, bottom } = boxOfPaths(this.readPaths());
      [this.left, this.top, this.right, this.bottom] = [left | 0, top | 0, right | 0, bottom | 0];
    }
    return (
      this.left - margin <= box.right &&
      this.right + margin >= box.left &&
      this.top - margin <= box.bottom &&
      this.bottom + margin >= box.top
    );
  }

  /** Read by expressions that look at geometry. */
  get geometry(): { x: number; y: number }[][] {
    return this.readPaths().map((path) =>
      Array.from({ length: path.length / 2 }, (_, index) => ({ x: path[index * 2]!, y: path[index * 2 + 1]! })),
    );
  }

  /** Each vertex that lies in the tile itself, so that exactly one tile draws what stands on it. */
  forEachOwnPoint(visit: (x: number, y: number) => void): void {
    for (const path of this.readPaths()) {
      for (let at = 0; at < path.length; at += 2)
        if (isInTile(path[at]!, path[at + 1]!)) visit(path[at]!, path[at + 1]!);
    }
  }
}

function isInTile(x: number, y: number): boolean {
  return x >= 0 && y >= 0 && x < EXTENT && y < EXTENT;
}

let tilesMade = 0;

/** The features of one tile of a vector or GeoJSON source. */
export class FeatureTile {
  /** Tells this tile from any other, and from itself when loaded again. */
  readonly serial = tilesMade++;

  /** What each style layer's filter lets through, by layer, and by zoom where that matters. */
  readonly selections = new Map<number | string, Feature[]>();

  constructor(readonly featuresOf: (sourceLayer: string | undefined) => Feature[]) {}
}
