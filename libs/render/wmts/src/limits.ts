import { matrixSize, unionOfBounds, type Box, type TileRange } from '#libs/geo/tile';
import { projectionOf } from '#libs/geo/tile-grid';
import type { TileExtent } from './layer.js';

/** The standards allow one range for a zoom, so bounds across 180° get all the columns between their halves. */
export function limitsAt({ grid, bounds }: TileExtent, z: number): TileRange {
  const ranges = bounds ? projectionOf(grid).tileRanges(bounds, z) : [];
  const boxes = ranges.map((range): Box => [range.minX, range.minY, range.maxX, range.maxY]);
  const [columns, rows] = matrixSize(z, grid);
  const [minX, minY, maxX, maxY]: Box = boxes.length > 0 ? unionOfBounds(boxes) : [0, 0, columns - 1, rows - 1];
  return { z, minX, minY, maxX, maxY };
}

export function limitsOf(extent: TileExtent): TileRange[] {
  const { minZoom, maxZoom } = extent;
  return Array.from({ length: maxZoom - minZoom + 1 }, (_, index) => limitsAt(extent, minZoom + index));
}
