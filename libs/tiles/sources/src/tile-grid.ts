// Which grid a source is on: the one that its settings name, or the one that its data declares.
import { messageOf } from '#libs/core/errors';
import { gridName, gridOfMetadata, sameGrid, unlessWebMercator, type TileGrid } from '#libs/geo/tile-grid';
import { gridNamed } from '#libs/geo/tile-grid/settings';
import { parseJsonOrNothing, type RawMetadata } from './archive/metadata.js';
import { sourceUnsupported } from './failures.js';

interface Settings {
  tile_grid?: unknown;
}

const namedIn = ({ tile_grid: given }: Settings) => (given ? gridNamed(given) : undefined);

/** Undefined for Web Mercator. */
export function gridOfSpec(spec: object): TileGrid | undefined {
  return unlessWebMercator(namedIn(spec));
}

/** GDAL's MVT driver says it so. */
export function gdalKeysOf({ crs, origin, extentAtZoom0, matrixAtZoom0 }: TileGrid): RawMetadata {
  return {
    crs,
    tile_origin_upper_left_x: origin[0],
    tile_origin_upper_left_y: origin[1],
    tile_dimension_zoom_0: extentAtZoom0,
    ...(matrixAtZoom0 && { tile_matrix_width_zoom_0: matrixAtZoom0[0], tile_matrix_height_zoom_0: matrixAtZoom0[1] }),
  };
}

/** Stored tiles are served as they are, so the settings may name their grid but not contradict it. */
export function gridOfStored(raw: RawMetadata, name: string, spec: object = {}): TileGrid | undefined {
  const named = namedIn(spec);
  let declared;
  try {
    declared = gridOfMetadata({ ...raw, tileGrid: parseJsonOrNothing(raw.tileGrid) ?? raw.tileGrid });
  } catch (error) {
    if (!named) throw sourceUnsupported(name, `declares a grid wrongly. ${messageOf(error)} Set "tile_grid".`);
  }
  if (named && declared && !sameGrid(named, declared)) {
    const remedy = 'Stored tiles are not reprojected: leave "tile_grid" out, or make them anew from their data.';
    throw sourceUnsupported(
      name,
      `is on the tile grid ${gridName(declared)}, and not on ${gridName(named)}. ${remedy}`,
    );
  }
  return unlessWebMercator(named ?? declared);
}

/** For a type of source that has only Web Mercator tiles. */
export function refuseGrid(spec: object, name: string, remedy: string): void {
  const grid = gridOfSpec(spec);
  if (grid) throw sourceUnsupported(name, `has only Web Mercator tiles, and none on ${gridName(grid)}. ${remedy}`);
}
