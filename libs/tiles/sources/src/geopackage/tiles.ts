// A table of image tiles. It can be on any grid and mix PNG with JPEG, so it is read as one picture with overviews.
import { messageOf, TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { GeoPackage, quoteName, type GeoPackageTable } from '#libs/geo/gis-files';
import type { Bounds } from '#libs/geo/tile';
import { isOnEarth } from '#libs/geo/tile-grid';
import { decodedColouring, decodePicture } from '../cog/decoded.js';
import { place, placeOnPlane, type Affine } from '../cog/placement.js';
import type { StoredLevel } from '../cog/pyramid.js';
import { rasterTiles } from '../cog/raster-source.js';
import type { CogSettings } from '../cog/settings.js';
import { requireCrs } from '../crs.js';
import { sourceDamaged, sourceUnsupported } from '../failures.js';
import type { LocalFile } from '../features/local-file.js';
import { nameOfLocation } from '../location.js';
import type { SourceSpec, TileSource } from '../source.js';
import { settingsOf, versionOf } from '../version.js';
import { gridOfSpec } from '../tile-grid.js';

type Matrix = [zoom: number, across: number, down: number, tileWidth: number, tileHeight: number];

/** The zooms that have tiles, from the finest. */
function matricesOf({ database }: GeoPackage, table: string): Matrix[] {
  const sql = `SELECT zoom_level, matrix_width, matrix_height, tile_width, tile_height FROM gpkg_tile_matrix AS matrix
    WHERE table_name = ? AND EXISTS (SELECT 1 FROM ${quoteName(table)} WHERE zoom_level = matrix.zoom_level)
    ORDER BY pixel_x_size`;
  return database.prepare<[string], Matrix>(sql).raw().all(table);
}

function levelOf({ database }: GeoPackage, table: string, matrix: Matrix, local: LocalFile): StoredLevel {
  const [zoom, across, down, width, height] = matrix;
  const sql = `SELECT tile_data FROM ${quoteName(table)} WHERE zoom_level = ? AND tile_column = ? AND tile_row = ?`;
  const select = database.prepare<number[], Buffer>(sql).pluck();
  async function read(column: number, row: number) {
    try {
      const data = select.get(zoom, column, row);
      const picture = data?.length ? await decodePicture(data) : undefined;
      if (picture && (picture.width !== width || picture.height !== height)) throw new Error('it has another size');
      return picture && [picture.band];
    } catch (error) {
      throw sourceDamaged(
        local.stamp.name,
        `has a tile, ${zoom}/${column}/${row}, that cannot be read (${messageOf(error)})`,
      );
    } finally {
      local.stamp.assertCurrent();
    }
  }
  return {
    width: across * width,
    height: down * height,
    blocks: { width, height, across, down, pixelsIn: () => width * height, read },
  };
}

/** The box around the stored tiles, in the pixels of the finest zoom. */
function storedBox({ database }: GeoPackage, table: string, [zoom, , , width, height]: Matrix): Bounds {
  const sql = `SELECT min(tile_column), min(tile_row), max(tile_column) + 1, max(tile_row) + 1 FROM ${quoteName(table)} WHERE zoom_level = ?`;
  const [left, top, right, bottom] = database.prepare<[number], Bounds>(sql).raw().get(zoom)!;
  return [left * width, top * height, right * width, bottom * height];
}

function tilesOf(geoPackage: GeoPackage, local: LocalFile, table: GeoPackageTable, spec: SourceSpec) {
  const settings = spec as CogSettings;
  const name = nameOfLocation(spec.path);
  const boxIn = (from: string) =>
    geoPackage.database
      .prepare<[string], Bounds>(`SELECT min_x, min_y, max_x, max_y FROM ${from} WHERE table_name = ?`)
      .raw()
      .get(table.name);
  const matrices = matricesOf(geoPackage, table.name);
  const [grid, content] = [boxIn('gpkg_tile_matrix_set'), boxIn('gpkg_contents')];
  if (!grid || !matrices[0]) throw sourceUnsupported(name, `has no tiles in ${table.name}. Check the file.`);
  const system = settings.crs ?? geoPackage.systemOf(table.srsId);
  const isOnPlane = !isOnEarth(gridOfSpec(spec));
  if (!system && !isOnPlane)
    throw sourceUnsupported(name, 'names no coordinate system. Set "crs", as in crs = "EPSG:32632".');

  const levels = matrices.map((matrix) => levelOf(geoPackage, table.name, matrix, local));
  const { width, height } = levels[0]!;
  const [west, south, east, north] = grid;
  const [stepX, stepY] = [(east - west) / width, (north - south) / height];
  const window: Bounds = content?.every(Number.isFinite)
    ? [
        (content[0] - west) / stepX,
        (north - content[3]) / stepY,
        (content[2] - west) / stepX,
        (north - content[1]) / stepY,
      ]
    : storedBox(geoPackage, table.name, matrices[0]);
  const affine: Affine = [stepX, 0, west, 0, -stepY, north];
  const placement = isOnPlane
    ? placeOnPlane(affine, window)
    : place({ name, affine, crs: requireCrs(system!, name, 'Set "crs".'), window });
  return rasterTiles({ name, placement, levels, colouring: decodedColouring(settings) }, settings);
}

export function openTiles(local: LocalFile, table: GeoPackageTable, spec: SourceSpec): TileSource {
  const geoPackage = new GeoPackage(local.file, nameOfLocation(spec.path));
  try {
    return {
      ...tilesOf(geoPackage, local, table, spec),
      version: versionOf(local.version, settingsOf(spec), VERSION),
      isCurrent: () => local.isCurrent(),
      close: async () => geoPackage.close(),
    };
  } catch (error) {
    geoPackage.close();
    throw error instanceof TilewrightError
      ? error
      : sourceDamaged(nameOfLocation(spec.path), `is damaged (${messageOf(error)})`, error);
  }
}
