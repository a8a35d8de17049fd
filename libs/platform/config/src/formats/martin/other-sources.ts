// `passthrough` and `duckdb`, as our upstream, geoparquet and duckdb sources.
import type { KeyPath } from '../../document.js';
import { claimId, stemOf, toPlainId } from '../../plain-ids.js';
import { MADE_MAXZOOM, type FileContext } from './files.js';
import { DUCKDB_TUNING, TILING_KEYS, type DuckdbTable, type MartinConfig } from './outline.js';
import { onGlobe, translateServing, translateTileGrid } from './serving.js';

const FORMATS: Record<string, string> = { mvt: 'pbf', jpeg: 'jpg' };
const sameReason = (keys: string[], reason: string) => Object.fromEntries(keys.map((key) => [key, reason]));
const TUNING = sameReason(DUCKDB_TUNING, 'Each source has one thread, and measures its own bounds.');
const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;

export function translatePassthrough({ translation, ids }: FileContext, { passthrough }: MartinConfig): void {
  translateServing(translation, ['passthrough'], { type: 'upstream' });
  for (const [name, given] of Object.entries(passthrough?.sources ?? {})) {
    const from = ['passthrough', 'sources', name];
    const [path, ...mirrors] = [typeof given === 'object' && 'url' in given ? given.url : given].flat();
    const id = claimId(ids, toPlainId(name));
    const to = translation.append(from, ['sources'], { id, type: 'upstream', path });
    if (mirrors.length > 0) translation.warn(from, 'lists mirrors, of which only the first is asked.');
    for (const key of ['headers', 'minzoom', 'maxzoom', 'attribution']) translation.copy([...from, key], [...to, key]);

    const format = translation.valueAt([...from, 'format']);
    translation.derive([...from, 'format'], [...to, 'format'], FORMATS[String(format)] ?? format);
    translation.derive(
      [...from, 'bounds'],
      [...to, 'tilejson', 'bounds'],
      onGlobe(translation.valueAt([...from, 'bounds'])),
    );
    translation.ignore(from, { timeout: 'An upstream may be silent for 15 s, or [tile_source] remote_timeout_secs.' });
    translateTileGrid(translation, [from, ['passthrough'], []], to);
    translateServing(translation, from, { source: id });
  }
}

function addTable(
  { translation, ids }: FileContext,
  from: KeyPath,
  name: string,
  table: DuckdbTable,
  own: Record<string, unknown>,
): void {
  const id = claimId(ids, toPlainId(name));
  const to = translation.append(from, ['sources'], { id, layer_name: table.layer_id, maxzoom: MADE_MAXZOOM, ...own });
  for (const key of ['geometry_column', 'id_column', 'minzoom', 'maxzoom'])
    translation.copy([...from, key], [...to, key]);
  translation.derive(
    [...from, 'bounds'],
    [...to, 'tilejson', 'bounds'],
    onGlobe(translation.valueAt([...from, 'bounds'])),
  );
  translation.ignore(from, sameReason(TILING_KEYS, 'Tiles are clipped, with an extent of 4096.'));
  if (translation.valueAt([...from, 'filter']) !== undefined) {
    translation.refuse(
      [...from, 'filter'],
      'is not supported here, and every row would be served without it. Use a duckdb source with a query, in a TOML config.',
    );
  }
  const srid = Number(translation.valueAt([...from, 'srid']) ?? 0);
  if (srid > 0 && own.type === 'geoparquet') translation.derive([...from, 'srid'], [...to, 'crs'], `EPSG:${srid}`);
  else if (srid > 0 && srid !== 4326) {
    translation.refuse(
      [...from, 'srid'],
      'is not supported for a table, whose rows would be in the wrong place. Store them in degrees.',
    );
  }
  translateTileGrid(translation, [from, from.slice(0, 3), ['duckdb'], []], to);
  translateServing(translation, from, { source: id });
}

export function translateDuckdb(context: FileContext, { duckdb }: MartinConfig): void {
  const { translation, locate } = context;
  translation.ignore(['duckdb'], TUNING);
  for (const type of ['geoparquet', 'duckdb']) translateServing(translation, ['duckdb'], { type });
  for (const [index, source] of (duckdb?.sources ?? []).entries()) {
    const from = ['duckdb', 'sources', index];
    const { geoparquet, database, layer_id, properties, tables } = source;
    translation.ignore(from, {
      ...TUNING,
      ...sameReason(['auto_publish', 'macros'], 'Only the listed tables are served.'),
    });
    if (geoparquet) {
      const own = { type: 'geoparquet', path: locate(geoparquet), properties: properties && Object.keys(properties) };
      addTable(context, from, layer_id ?? stemOf(geoparquet), source, own);
    } else if (!database) translation.refuse(from, 'needs "geoparquet" or "database", with the name of the file.');
    else if (!tables) translation.warn(from, 'lists no tables, so nothing of it is served.');
    for (const [name, table] of Object.entries((database && tables) || {})) {
      const at = [...from, 'tables', name];
      const [geometry, key] = ['geometry_column', 'id_column'].map(
        (column) => translation.valueAt([...at, column]) as string | undefined,
      );
      const listed = [...new Set([geometry ?? 'geom', key ?? [], Object.keys(table.properties ?? {})].flat())];
      const query = `SELECT ${table.properties ? listed.map(quoted).join(', ') : '*'} FROM ${quoted(table.schema ?? 'main')}.${quoted(table.table)}`;
      addTable(context, at, name, table, { type: 'duckdb', path: locate(database!), query });
    }
  }
}
