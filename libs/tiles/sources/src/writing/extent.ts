import type { Bounds, TileCoord, TileGrid, TileRange } from '#libs/geo/tile';
import { boundsOfRange } from '#libs/geo/tile-grid';

/** The zooms and the area of the tiles seen so far. */
export class Extent {
  /** The tiles of the lowest zoom. */
  lowest?: TileRange;
  maxzoom = 0;

  add({ z, x, y }: TileCoord): void {
    this.maxzoom = Math.max(this.maxzoom, z);
    if (!this.lowest || z < this.lowest.z) this.lowest = { z, minX: x, minY: y, maxX: x, maxY: y };
    const range = this.lowest;
    if (z > range.z) return;
    range.minX = Math.min(range.minX, x);
    range.minY = Math.min(range.minY, y);
    range.maxX = Math.max(range.maxX, x);
    range.maxY = Math.max(range.maxY, y);
  }

  describe(grid?: TileGrid): { minzoom: number; maxzoom: number; bounds?: Bounds } | undefined {
    if (!this.lowest) return undefined;
    return { minzoom: this.lowest.z, maxzoom: this.maxzoom, bounds: boundsOfRange(this.lowest, grid) };
  }
}
