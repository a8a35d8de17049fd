// A build on a grid other than Web Mercator. The tiler keeps its own zooms, which are the profile's, and its square
// world. The grid lies in that world's top left corner, so its tiles keep their columns and rows, and only their zooms
// differ.
import { TilewrightError } from '#libs/core/errors';
import { WORLD_UNITS, type Box } from '#libs/geo/geometry';
import type { Bounds, TileCoord, TileGrid, TileMetadata } from '#libs/geo/tile';
import { gridBox, projectionOf } from '#libs/geo/tile-grid';
import type { Plan } from './plan.js';

export interface GridPlan {
  tileGrid: TileGrid;
  /** The tiler's zoom whose first tile is the grid's first of zoom 0. */
  zoomOffset: number;
  /** What the build covers, in the tiler's world. */
  box: Box;
  /** Shapes come in that world already, and not in Web Mercator. */
  isProjected?: boolean;
}

/** With no `bounds`, it covers all of the grid. */
export function gridPlanOf(tileGrid: TileGrid, zoomOffset: number, bounds?: Bounds): GridPlan {
  const own = bounds ? projectionOf(tileGrid).boxOf(bounds) : gridBox(tileGrid);
  if (!own) {
    const message = `The box ${bounds!.join()} lies outside the tile grid ${tileGrid.id}. Choose a grid that covers it.`;
    throw new TilewrightError('invalid', 'invalid_bounds', message);
  }
  const scale = WORLD_UNITS / 2 ** zoomOffset / tileGrid.extentAtZoom0;
  const [left, top] = tileGrid.origin;
  const [minX, maxX] = [Math.round((own[0] - left) * scale), Math.round((own[2] - left) * scale)];
  const [minY, maxY] = [Math.round((top - own[3]) * scale), Math.round((top - own[1]) * scale)];
  return { tileGrid, zoomOffset, box: { minX, minY, maxX, maxY } };
}

/** From the tiler's address of a tile to that in the tileset. */
export function outputCoordOf({ grid }: Plan, coord: TileCoord): TileCoord {
  return grid ? { ...coord, z: coord.z - grid.zoomOffset } : coord;
}

export function outputScopeOf({ grid, tileset: { bounds, minZoom, maxZoom } }: Plan) {
  const offset = grid?.zoomOffset ?? 0;
  return { bounds, minZoom: minZoom - offset, maxZoom: maxZoom - offset };
}

/** From the tiler's zooms to those of the tileset. */
export function outputMetadataOf({ grid }: Plan, metadata: TileMetadata): TileMetadata {
  if (!grid) return metadata;
  const own = (zoom: number) => Math.max(0, zoom - grid.zoomOffset);
  const { minzoom, maxzoom, center, vector_layers: layers } = metadata;
  return {
    ...metadata,
    tileGrid: grid.tileGrid,
    minzoom: own(minzoom),
    maxzoom: own(maxzoom),
    center: center && [center[0], center[1], own(center[2])],
    vector_layers: layers?.map((layer) => ({ ...layer, minzoom: own(layer.minzoom!), maxzoom: own(layer.maxzoom!) })),
  };
}
