import { boundsToBox, boxOf, WORLD_UNITS, type Box, type Shape } from '#libs/geo/geometry';
import type { CheckedFeature } from '#libs/geo/gis-files';
import { unionOfBounds, type Bounds, type TileGrid } from '#libs/geo/tile';
import { earthProjectionOf, gridBox } from '#libs/geo/tile-grid';

/** Where the features that have been added lie. */
export class FeatureExtent {
  private ofVertices?: Bounds;
  private inWorldUnits?: Bounds;
  private areInDegrees = true;

  constructor(private readonly grid?: TileGrid) {}

  get isEmpty(): boolean {
    return !this.ofVertices;
  }

  /** Gives the feature's box in world units, or nothing if the grid shows none of it. */
  add({ bounds, crs }: CheckedFeature, shapes: Shape[]): Box | undefined {
    if (this.grid && shapes.length === 0) return undefined;
    this.ofVertices = unionOfBounds([this.ofVertices ?? bounds, bounds]);
    if (!this.grid) return boundsToBox(bounds);
    const box = boxOf(shapes.flatMap(({ paths }) => paths));
    const sides: Bounds = [box.minX, box.minY, box.maxX, box.maxY];
    this.inWorldUnits = unionOfBounds([this.inWorldUnits ?? sides, sides]);
    if (crs) this.areInDegrees = false;
    return box;
  }

  /** In degrees. Vertices alone would leave out a pole that they go round, and take the long way at 180°. */
  bounds(): Bounds | undefined {
    const { grid, ofVertices, inWorldUnits } = this;
    if (!grid || !ofVertices || !inWorldUnits) return ofVertices;
    if (this.areInDegrees && ofVertices[2] - ofVertices[0] < 180) return ofVertices;
    const [left, bottom, right, top] = gridBox(grid);
    const scale = grid.extentAtZoom0 / WORLD_UNITS;
    const x = (units: number) => Math.max(left, Math.min(right, left + units * scale));
    const y = (units: number) => Math.max(bottom, Math.min(top, top - units * scale));
    const [minX, minY, maxX, maxY] = inWorldUnits;
    return earthProjectionOf(grid)?.boundsOf([x(minX - 1), y(maxY + 1), x(maxX + 1), y(minY - 1)]);
  }
}
