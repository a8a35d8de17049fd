import type { KeyPath } from '../../document.js';
import type { Translation } from '../translation.js';
import {
  CONNECTION_KEYS,
  SOURCE_KEYS,
  TABLE_KEYS,
  TILING_KEYS,
  type AutoPublish,
  type MartinConfig,
  type MartinDatabase,
} from './outline.js';
import { onGlobe, translateServing, translateTileGrid } from './serving.js';
import { NOT_A_DURATION, secondsOf } from './units.js';
import { claimId, toPlainId } from '../../plain-ids.js';

type Entries = Record<string, Record<string, unknown>> | undefined;

/** One database, where it is in their file and in ours. */
interface Place {
  translation: Translation;
  at: KeyPath;
  ours: KeyPath;
  /** Of all sources so far. */
  ids: Set<unknown>;
}

function addEntries({ translation, ours, ids }: Place, at: KeyPath, list: 'tables' | 'functions'): void {
  for (const [name, entry] of Object.entries((translation.valueAt(at) as Entries) ?? {})) {
    const from = [...at, name];
    const id = claimId(ids, toPlainId(name));
    // Martin publishes no column that is not listed.
    const own = list === 'tables' && { properties: Object.keys(entry.properties ?? {}) };
    const to = translation.append(from, [...ours, list], { id, ...own });
    for (const key of [...SOURCE_KEYS, ...(own ? TABLE_KEYS : ['function'])])
      translation.copy([...from, key], [...to, key]);
    translation.derive([...from, 'bounds'], [...to, 'bounds'], onGlobe(entry.bounds));
    if (own) translation.copy([...from, 'max_feature_count'], [...to, 'max_features']);
    if (entry.layers)
      translation.refuse(
        [...from, 'layers'],
        'is not supported, and every row would be served without it. List the table once for each layer, with a filter, and join them in an alias.',
      );
    translateTileGrid(translation, [from], to);
    translateServing(translation, from, { source: id });
  }
}

function translateAutoPublish({ translation, ours, ...place }: Place, given: AutoPublish | boolean): void {
  const at = [...place.at, 'auto_publish'];
  const auto: AutoPublish = typeof given === 'boolean' ? { tables: given, functions: given } : given;
  for (const [kind, other] of [
    ['tables', 'functions'],
    ['functions', 'tables'],
  ] as const) {
    const own = auto[kind];
    const to = [...ours, `auto_${kind}`];
    // Turning just one of the two on turns the other off.
    translation.derive(at, [...to, 'enabled'], Boolean(own ?? !auto[other]));
    const schemas = [auto.from_schemas, typeof own === 'object' ? own.from_schemas : undefined].flatMap(
      (names) => names ?? [],
    );
    if (schemas.length > 0) translation.derive([...at, 'from_schemas'], [...to, 'schemas'], schemas);
    for (const key of ['id_format', 'source_id_format']) translation.copy([...at, kind, key], [...to, 'id_format']);
  }
  const [from, to] = [
    [...at, 'tables'],
    [...ours, 'auto_tables'],
  ];
  for (const key of TILING_KEYS) translation.copy([...from, key], [...to, key]);
  for (const key of ['id_column', 'id_columns']) translation.copy([...from, key], [...to, 'id_columns']);
}

function translateDatabase(place: Place, database: MartinDatabase & Record<string, unknown>): void {
  const { translation, at, ours } = place;
  translation.derive(at, ours, translation.document.data[String(ours.at(-1))] ?? {});
  for (const [key, name] of Object.entries(CONNECTION_KEYS)) translation.copy([...at, key], [...ours, name]);
  if (database.disable_bounds === true) translation.derive([...at, 'disable_bounds'], [...ours, 'auto_bounds'], 'skip');
  if (database.reload_interval !== undefined) {
    const seconds = secondsOf(database.reload_interval);
    if (seconds === undefined) translation.refuse([...at, 'reload_interval'], NOT_A_DURATION);
    else translation.derive([...at, 'reload_interval'], [...ours, 'watch'], seconds > 0);
  }
  translation.ignore(at, {
    retry_timeout: 'The database is tried until it answers, and other sources are served meanwhile.',
  });
  translateTileGrid(translation, [at, []], ours);
  translateServing(translation, at, { type: 'postgis' });
  for (const list of ['tables', 'functions'] as const) addEntries(place, [...at, list], list);
  // Even an empty list turns discovery off.
  const auto = database.auto_publish ?? (database.tables || database.functions ? false : undefined);
  if (auto !== undefined) translateAutoPublish(place, auto);
}

export function translateDatabases(translation: Translation, { postgres }: MartinConfig, ids: Set<unknown>): void {
  const first = { translation, at: ['postgres'], ours: ['postgres'], ids };
  for (const [key, name] of Object.entries(CONNECTION_KEYS)) translation.copy([key], ['postgres', name]);
  if (translation.document.data.postgres) translateTileGrid(translation, [[]], first.ours);
  addEntries(first, ['table_sources'], 'tables');
  addEntries(first, ['function_sources'], 'functions');
  if (postgres && !Array.isArray(postgres)) translateDatabase(first, postgres);
  for (const [index, database] of (Array.isArray(postgres) ? postgres : []).entries()) {
    translateDatabase(
      { ...first, at: ['postgres', index], ours: index === 0 ? first.ours : ['more_postgres', index - 1] },
      database,
    );
  }
}
