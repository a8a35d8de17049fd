// The keys that Martin takes at the top of the file, on a section and on each source.
import { isTable, type KeyPath } from '../../document.js';
import type { Translation } from '../translation.js';

const REQUESTS = 'Settings come from the config alone.';

const CONTOUR_KEYS = {
  major_interval: 'major_every',
  simplification_tolerance: 'tolerance',
  min_feature_length: 'min_length',
  zoom_intervals: 'intervals',
  elevation_units: 'units',
  layer_name: 'layer_name',
  extent: 'extent',
};
const HILLSHADE_KEYS = {
  azimuth: 'azimuth',
  altitude: 'altitude',
  vertical_exaggeration: 'exaggeration',
  contrast: 'contrast',
  toon_bands: 'bands',
  ambient: 'ambient',
  format: 'format',
};
const TERRAIN = [
  {
    key: 'convert_to_contour',
    list: 'contours',
    keys: CONTOUR_KEYS,
    defaults: { encoding: 'terrarium', tolerance: 10 },
  },
  {
    ...{ key: 'convert_to_hillshade', list: 'hillshades', keys: HILLSHADE_KEYS },
    defaults: {
      encoding: 'normal',
      azimuth: 300,
      exaggeration: 2.5,
      contrast: 2.5,
      ambient: 0.2,
      bands: 6,
      tile_size: 512,
    },
  },
];

function translateTerrain(translation: Translation, at: KeyPath, id: string): void {
  for (const { key, list, keys, defaults } of TERRAIN) {
    const from = [...at, key];
    const given = translation.valueAt(from) ?? 'disabled';
    if (given === 'disabled' || given === false) continue;
    if (given !== 'auto' && given !== true && !isTable(given))
      translation.refuse(from, 'must be auto, disabled or a map of settings.');
    const to = translation.append(from, [list], { id, source: id, ...defaults });
    for (const [name, value] of Object.entries(isTable(given) ? given : {})) {
      const ours = (keys as Record<string, string>)[name];
      if (ours) translation.copy([...from, name], [...to, ours]);
      else if (name === 'filtered_threshold')
        translation.derive([...from, name], [...to, 'skip'], value === 'disabled' ? [] : [value]);
      else if (name === 'padding' && value)
        translation.refuse(
          [...from, name],
          'is not supported, and clients would crop tiles that have none. Remove it.',
        );
      else if (value)
        translation.warn([...from, name], `has no effect.${name === 'allow_request_overrides' ? ` ${REQUESTS}` : ''}`);
    }
  }
}

/** `from` lists the places that may name it, the nearest first. */
export function translateTileGrid(translation: Translation, from: KeyPath[], to: KeyPath): void {
  const at = from.find((one) => translation.valueAt([...one, 'tile_grid']) !== undefined);
  if (at) translation.copy([...at, 'tile_grid'], [...to, 'tile_grid']);
}

/** With no `scope`, `at` is the top of the file. */
export function translateServing(
  translation: Translation,
  at: KeyPath,
  scope?: { source: string } | { type: string },
): void {
  const valueOf = (key: string) => translation.valueAt([...at, key]);
  for (const key of ['convert_to_mlt', 'convert_to_mvt', 'convert-to-mlt', 'convert-to-mvt']) {
    const given = valueOf(key) ?? 'auto';
    const isDefault = given === 'auto' || given === true || (isTable(given) && Object.keys(given).length === 0);
    if (!isDefault)
      translation.warn([...at, key], 'has no effect. MVT and MLT are always converted on request, in one way.');
  }
  if (!scope) return;
  if ('source' in scope) translateTerrain(translation, at, scope.source);
  const cache = valueOf('cache');
  if (cache === undefined && valueOf('cache_control') === undefined) return;
  const to = translation.append([...at, 'cache'], ['cache', 'rules'], {
    ...scope,
    ...(cache !== undefined && { enabled: cache !== 'disable' }),
  });
  for (const key of ['minzoom', 'maxzoom']) translation.copy([...at, 'cache', key], [...to, key]);
  translation.copy([...at, 'cache_control'], [...to, 'cache_control']);
}

/** The bounds that Martin saves can reach past 180°, by a rounding error or because the data does. */
export function onGlobe(bounds: unknown): unknown {
  const sides = typeof bounds === 'string' ? bounds.split(',').map(Number) : bounds;
  if (!Array.isArray(sides) || sides.length !== 4 || !sides.every(Number.isFinite)) return bounds;
  const [west, south, east, north] = sides as [number, number, number, number];
  const within = (degrees: number, limit: number) => Math.max(-limit, Math.min(limit, degrees));
  const isAround = Math.max(Math.abs(west), Math.abs(east)) > 180.001;
  return [
    isAround ? -180 : within(west, 180),
    within(south, 90),
    isAround ? 180 : within(east, 180),
    within(north, 90),
  ];
}
