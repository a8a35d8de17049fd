// `type = "plugin"` in the config: a source of a type that a plugin has registered.
import { TilewrightError } from '#libs/core/errors';
import { parseTileFormat } from '#libs/geo/tile';
import { openSource } from '../registry.js';
import type { OpenSource, TileSource } from '../source.js';
import { gridOfStored } from '../tile-grid.js';

interface Settings {
  plugin_type?: string;
  tile_grid?: unknown;
  options?: Record<string, unknown>;
}

/** A plugin may be plain JavaScript, which no compiler has checked. */
function lackOf(source: Partial<TileSource> | undefined): string | undefined {
  const { format, minzoom, maxzoom } = source?.metadata ?? {};
  if (!format || parseTileFormat(format) !== format) return '`metadata.format`, such as "pbf", "png" or "jpg"';
  if (!Number.isInteger(minzoom) || !Number.isInteger(maxzoom)) return '`metadata.minzoom` and `metadata.maxzoom`';
  if (typeof source?.version !== 'string') return '`version`, a text';
  return typeof source.getTile === 'function' && typeof source.close === 'function'
    ? undefined
    : '`getTile` and `close`';
}

export const open: OpenSource = async (spec, openOptions) => {
  const { plugin_type: type, options, tile_grid } = spec as Settings;
  const source = await openSource(
    { ...options, id: spec.id, path: spec.path, type, ...(tile_grid !== undefined && { tile_grid }) },
    openOptions,
  );
  const lack = lackOf(source);
  if (lack)
    throw new TilewrightError('internal', 'plugin_invalid', `The source that a plugin opened must have ${lack}.`);
  const tileGrid = gridOfStored(source.metadata, `The source "${spec.id}"`, spec);
  if (tileGrid) source.metadata.tileGrid = tileGrid;
  return source;
};
