// Vector tiles cut from GeoParquet, which DuckDB reads in place. It runs on a source thread.
import { DuckDBTypeId } from '@duckdb/node-api';
import { TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { areDegrees, notDegrees } from '#libs/geo/gis-files';
import { boundsOfPositions, pointsOver, unwrappedBounds } from '#libs/geo/tile';
import { boundsOfBox, isOnEarth } from '#libs/geo/tile-grid';
import { crsWarnings } from '../crs.js';
import { Database, quoteName, quoteText } from '../duckdb/database.js';
import { geometryColumnOf, type BoxSql } from '../duckdb/geometry-column.js';
import { columnsOf, requireColumn, Selection, type Column } from '../duckdb/selection.js';
import { sourceDamaged } from '../failures.js';
import { FeatureLayer } from '../features/layer.js';
import { nameOfLocation } from '../location.js';
import type { OpenSource, SourceSpec, TileSource } from '../source.js';
import { settingsOf, versionOf } from '../version.js';
import { BOX_SIDES, readGeoMetadata } from './geo-metadata.js';
import { withParts, type Parts } from './parts.js';
import { sampledExtent, surveyRowGroups } from './row-groups.js';
import { RowReader } from './rows.js';
import { searchBoxes, shownBounds } from './search.js';

interface Settings {
  geometry_column?: string;
  crs?: string;
  id_column?: string;
  properties?: string[];
}

/** Files from before GeoParquet 1.1 have such a column without declaring it. */
function undeclaredCovering(columns: Column[]): string[][] | undefined {
  const isBox = ({ name, type }: Column) =>
    /bbox$/i.test(name) &&
    type.typeId === DuckDBTypeId.STRUCT &&
    BOX_SIDES.every((side) => type.entryNames.includes(side));
  const column = columns.find(isBox);
  return column && BOX_SIDES.map((side) => [column.name, side]);
}

async function sourceOf(database: Database, local: Parts, spec: SourceSpec): Promise<TileSource> {
  const settings = spec as Settings;
  const name = nameOfLocation(spec.path);
  const layer = new FeatureLayer(spec);
  // DuckDB takes a path as a pattern.
  const fileSql = `[${local.files.map((file) => quoteText(file.replace(/[*?[]/g, '[$&]'))).join()}]`;
  const relation = `read_parquet(${fileSql}, hive_partitioning = false, union_by_name = ${local.files.length > 1})`;
  await database.query('SET GLOBAL parquet_metadata_cache = true; SET GLOBAL enable_geoparquet_conversion = false');

  // On a plane, coordinates are taken as they are, and so is a system of plain degrees.
  const isOnPlane = !isOnEarth(layer.grid);
  const geo = await readGeoMetadata(database, fileSql, isOnPlane ? { ...settings, crs: 'OGC:CRS84' } : settings, name);
  const columns = await columnsOf(database, relation);
  const geometry = geometryColumnOf(columns, { name: geo.column, encoding: geo.encoding }, name);
  const covering = geo.covering ?? undeclaredCovering(columns);
  const box = (covering?.map((path) => path.map(quoteName).join('.')) as BoxSql | undefined) ?? geometry.box;
  const selection = new Selection({
    name,
    geometry,
    layer,
    crs: geo.crs,
    idColumn: settings.id_column ? requireColumn(columns, settings.id_column, 'id_column', name) : undefined,
    columns:
      settings.properties?.map((wanted) => requireColumn(columns, wanted, 'properties', name)) ??
      columns.filter((column) => !geometry.names.includes(column.name) && column.name !== covering?.[0]![0]),
  });

  const table = { name, fileSql, relation, geometry, covering, box };
  const survey = await surveyRowGroups(database, table);
  const extent = geo.extent ?? survey.extent;
  const sampled = extent && boundsOfPositions([...pointsOver(extent)].map(([x, y]) => geo.crs.toLonLat(x, y)));
  // Samples miss a pole.
  const bounds =
    layer.grid && extent && !geo.crs.isGeographic ? unwrappedBounds(boundsOfBox(geo.crs, extent)) : sampled;
  const seen = bounds ?? (geo.crs.isPlainDegrees ? await sampledExtent(database, table) : undefined);
  if (seen && !isOnPlane && !areDegrees(seen))
    throw new TilewrightError('internal', 'source_unsupported', notDegrees(name).message);

  const region = { crs: geo.crs, bounds, grid: layer.grid };
  const reader = new RowReader({ database, table, selection, survey, maxRows: layer.maxFeatures });
  return {
    metadata: layer.describe(selection.fields, shownBounds(region)),
    version: versionOf(local.version, settingsOf(spec), VERSION),
    warnings: [...crsWarnings(geo.crs, bounds, name), ...survey.warnings],
    openFiles: 0,
    async getTile(coord, options) {
      const areas = layer.hasZoomOf(coord) ? searchBoxes(coord, region) : [];
      const rows = areas.length > 0 ? await reader.read(areas, options?.signal) : undefined;
      local.assertCurrent();
      return rows && layer.cut(selection.featuresOf(rows), coord);
    },
    isCurrent: () => local.isCurrent(),
    close: () => reader.close().finally(() => local.release()),
  };
}

export const open: OpenSource = (spec, options) =>
  withParts(spec.path, options, async (local) => {
    const name = nameOfLocation(spec.path);
    const database = await Database.open(undefined, (reason, cause) => {
      local.assertCurrent();
      const told = local.files.reduce(
        (text, file) => text.replaceAll(file, local.files[1] ? nameOfLocation(file) : name),
        reason,
      );
      return sourceDamaged(name, `cannot be read (${told})`, cause);
    });
    return sourceOf(database, local, spec).catch(async (error: unknown) => {
      await database.close();
      throw error;
    });
  });
