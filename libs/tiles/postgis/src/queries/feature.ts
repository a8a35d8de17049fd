import { TilewrightError } from '#libs/core/errors';
import { isOnEarth } from '#libs/geo/tile-grid';
import { qualifiedName, type Publication } from '../catalog/publication.js';
import { sqlStateOf } from '../connection/failures.js';
import type { Pool } from '../connection/pool.js';
import { inDegrees, plainGeometry } from './geometry.js';
import { prepared, quoted } from './quote.js';

function noFeatures(reason: string): TilewrightError {
  return new TilewrightError('not-found', 'features_not_offered', reason);
}

function featureQuery(table: Publication): string {
  if (table.kind !== 'table') throw noFeatures(`"${table.id}" is a function, and has no rows to look up. Ask a table.`);
  const columns = [...(table.idColumn ? [table.idColumn] : []), ...table.properties, ...table.details];
  const key = table.idColumn ?? columns.find(({ isKey }) => isKey);
  if (!key)
    throw noFeatures(`${qualifiedName(table)} has no published primary key. Give it an id_column in the config.`);
  const id = `t.${quoted(key.name)}`;
  const selected = [...new Set(columns.map(({ name }) => `t.${quoted(name)}`))];
  // The database writes the JSON, so that a long number keeps its digits.
  return `SELECT json_build_object(
      'type', 'Feature',
      'id', ${id},
      'geometry', ${quoted(table.postgis)}.ST_AsGeoJSON(${isOnEarth(table.tileGrid) ? inDegrees(table) : plainGeometry(table)})::json,
      'properties', (SELECT to_json(published.*) FROM (SELECT ${selected.join(', ')}) AS published)
    )::text AS feature
    FROM ${quoted(table.schema, table.name)} AS t WHERE ${id} = $${(table.filter?.values.length ?? 0) + 1} AND ${table.filter?.sql ?? true} LIMIT 1`;
}

/** One row as the text of a GeoJSON feature, with its published columns and no others. */
export async function readFeature(pool: Pool, table: Publication, id: string, signal?: AbortSignal): Promise<string> {
  const filter = table.kind === 'table' ? table.filter : undefined;
  const statement = { ...prepared(featureQuery(table)), values: [...(filter?.values ?? []), id] };
  const [row] = await pool.query<{ feature: string }>(statement, { signal }).catch((error: unknown) => {
    // An id that is no value of the column's type is one that no row has.
    if (sqlStateOf(error)?.startsWith('22')) return [];
    throw error;
  });
  if (row) return row.feature;
  throw new TilewrightError('not-found', 'feature_not_found', `"${table.id}" has no feature with that id.`);
}
