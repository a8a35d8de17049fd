// Vector tiles from a DuckDB query that is filled in for each tile. It runs on a source thread.
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { unwrappedBounds, type Bounds, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { projectionOf } from '#libs/geo/tile-grid';
import { sourceUnsupported } from '../failures.js';
import { FeatureLayer, MARGIN } from '../features/layer.js';
import { localPathOf } from '../location.js';
import { FileStamp } from '../ranges/file-stamp.js';
import type { OpenSource } from '../source.js';
import { settingsOf, versionOf } from '../version.js';
import { Database } from './database.js';
import { geometryColumnOf } from './geometry-column.js';
import { columnsOf, requireColumn, Selection } from './selection.js';

interface Settings {
  query?: string;
  geometry_column?: string;
  id_column?: string;
}

/** With no database the query reads files, and nothing tells when they change. */
const IN_MEMORY_TTL_SECS = 60;
const NAME = 'The query';

/** Only numbers go in. Other braces, as of DuckDB's structs, stay. */
function relationFor(query: string, coord: TileCoord, grid?: TileGrid): string {
  const bbox: Bounds = unwrappedBounds(projectionOf(grid).tileBounds(coord, MARGIN) ?? [0, 0, 0, 0]);
  const [bbox_xmin, bbox_ymin, bbox_xmax, bbox_ymax] = bbox;
  const values = { ...coord, bbox, bbox_xmin, bbox_ymin, bbox_xmax, bbox_ymax };
  const filled = query.replace(/\{([zxy]|bbox(?:_[xy]m(?:in|ax))?)\}/g, (_, key: keyof typeof values) =>
    // After another minus, a negative number would start a comment.
    String(values[key]).replace(/^-/, ' -'),
  );
  return `(\n${filled.replace(/;\s*(--.*\s*)*$/, '')}\n)`;
}

export const open: OpenSource = async (spec) => {
  const { query, geometry_column: geometryName, id_column: idName } = spec as Settings;
  if (!query) throw sourceUnsupported('A DuckDB source', 'needs a query. Give it in a config, as "query".');
  const layer = new FeatureLayer(spec);
  const stamp = spec.path ? new FileStamp(localPathOf(spec.path)) : undefined;
  const database = await Database.open(stamp?.file, (reason, cause) => {
    stamp?.assertCurrent();
    const short = reason.replace(/(?<=["' ])\/[^"' ]*\//g, '');
    const isLocked = /set lock/i.test(reason);
    if (!isLocked)
      return new TilewrightError('internal', 'query_failed', `DuckDB says: ${short}. Check "path" and "query".`, {
        cause,
      });
    const message = `${path.basename(spec.path)} is locked by a program that has it open for writing. Close that, or serve a copy.`;
    return new TilewrightError('unavailable', 'source_locked', message, { cause });
  });

  try {
    const columns = await columnsOf(database, relationFor(query, { z: layer.minzoom, x: 0, y: 0 }, layer.grid));
    const geometry = geometryColumnOf(columns, { name: geometryName }, NAME);
    const selection = new Selection({
      name: NAME,
      layer,
      geometry,
      columns: columns.filter(({ name }) => !geometry.names.includes(name)),
      idColumn: idName ? requireColumn(columns, idName, 'id_column', NAME) : undefined,
    });
    return {
      metadata: layer.describe(selection.fields),
      version: versionOf(stamp?.version ?? '', settingsOf(spec), VERSION),
      cacheTtlSecs: stamp ? undefined : IN_MEMORY_TTL_SECS,
      openFiles: stamp ? 1 : 0,
      async getTile(coord, options) {
        if (!layer.hasZoomOf(coord)) return undefined;
        const sql = `SELECT ${selection.sql} FROM ${relationFor(query, coord, layer.grid)} LIMIT ${layer.maxFeatures}`;
        const rows = await database.query(sql, options?.signal);
        stamp?.assertCurrent();
        return layer.cut(selection.featuresOf(rows), coord);
      },
      isCurrent: async () => stamp?.isCurrent() ?? true,
      close: () => database.close(),
    };
  } catch (error) {
    await database.close();
    throw error;
  }
};
