import { parseConfig, toId, type PostgresConfig } from '#libs/platform/config';
import { TilewrightError } from '#libs/core/errors';
import { takeParameters } from './connection/parameters.js';

const TEXT_KEYS = [
  'table',
  'function',
  'schema',
  'layer_id',
  'geometry_column',
  'id_column',
  'encoding',
  'filter',
  'tile_grid',
];
const NUMBER_KEYS = ['srid', 'minzoom', 'maxzoom', 'extent', 'buffer', 'max_features'];

function valueOf(key: string, text: string): unknown {
  if (key === 'properties') return text.split(',').filter(Boolean);
  if (key === 'bounds') return text.split(',').map(Number);
  return NUMBER_KEYS.includes(key) ? Number(text) : text;
}

/**
 * The settings that serve just the table or function which a URL names, as in `postgres://host/db?table=gis.roads`.
 * Other keys of a `[[postgres.tables]]` or `[[postgres.functions]]` entry can be parameters too.
 */
export function settingsOfUrl(url: string, tileGrid?: object): { settings: PostgresConfig; id: string } {
  const { rest, taken } = takeParameters(url, [...TEXT_KEYS, ...NUMBER_KEYS, 'properties', 'bounds']);
  const kind = taken.has('table') ? 'table' : 'function';
  const given = taken.get(kind);
  if (!given) {
    const message = 'A database holds many sources. Name one in its URL, with ?table=NAME or ?function=NAME.';
    throw new TilewrightError('invalid', 'source_not_named', message);
  }
  const [, schema = taken.get('schema'), name = given] = (!taken.has('schema') && /^([^.]+)\.(.+)$/.exec(given)) || [];
  const id = toId(name);
  const entry = Object.fromEntries([...taken].map(([key, text]) => [key, valueOf(key, text)]));
  const postgres = {
    connection_string: rest,
    tile_grid: tileGrid,
    [`${kind}s`]: [{ ...entry, id, schema, [kind]: name }],
  };
  return { settings: parseConfig({ postgres }).postgres!, id };
}

/** Which data a URL reaches, and as whom. It holds no password. */
export function identityOfUrl(url: string): string {
  return takeParameters(url, ['password']).rest.replace(/^(\w+:\/\/[^:/@]*):.*@/, '$1@');
}
