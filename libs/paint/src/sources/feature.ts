import { boxOfPaths, type Box } from '../geometry/box.js';
import type { Path } from '../geometry/path.js';

/** Every tile's geometry is scaled to this many units a side, which is what `within` and `distance` expect. */
export const EXTENT = 8192;

export const POINT = 1;
export const LINE = 2;
export const POLYGON = 3;

export type Properties = Record<string, unknown>;

/** A feature of a tile, in the shape that the style specification's expressions take. */
export class Feature {
  private loadedPaths?: Path[];
  private knownBox?: Box;

  constructor(
    readonly type: 0 | 1 | 2 | 3,
    readonly id: unknown,
    readonly properties: Properties,
    /** Most features of a tile are filtered out, so geometry is read on first use. */
    private readonly shape: { readPaths(): Path[] },
  ) {}

  /** Its points, lines or rings. */
  get paths(): Path[] {
    return (this.loadedPaths ??= this.shape.readPaths());
  }

  get box(): Box {
    return (this.knownBox ??= boxOfPaths(this.paths));
  }

  /** Read by expressions that look at geometry. */
  get geometry(): { x: number; y: number }[][] {
    return this.paths.map((path) =>
      Array.from({ length: path.length / 2 }, (_, index) => ({ x: path[index * 2]!, y: path[index * 2 + 1]! })),
    );
  }

  withProperties(properties: Properties): Feature {
    return new Feature(this.type, this.id, properties, this.shape);
  }

  /** Each vertex that lies in the tile itself, so that exactly one tile draws what stands on it. */
  forEachOwnPoint(visit: (x: number, y: number) => void): void {
    for (const path of this.paths) {
      for (let at = 0; at < path.length; at += 2)
        if (isInTile(path[at]!, path[at + 1]!)) visit(path[at]!, path[at + 1]!);
    }
  }
}

export function isInTile(x: number, y: number): boolean {
  return x >= 0 && y >= 0 && x < EXTENT && y < EXTENT;
}

let tilesMade = 0;

/** The features of one tile of a vector or GeoJSON source. */
export class FeatureTile {
  /** Tells this tile from any other, and from itself when loaded again. */
  readonly serial = tilesMade++;

  /** What each style layer's filter lets through, by layer and zoom. */
  readonly selections = new Map<string, Feature[]>();

  constructor(readonly featuresOf: (sourceLayer: string | undefined) => Feature[]) {}
}
