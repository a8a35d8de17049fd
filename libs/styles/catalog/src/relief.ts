// A built-in style shades the relief of a terrain source that is served beside its extract.
import { boundsIntersect, unwrappedBounds, type Bounds } from '#libs/geo/tile';
import { sameGrid } from '#libs/geo/tile-grid';
import { digestOf, type StyleDocument } from './documents.js';
import { changedHistory } from './history.js';
import type { StyleAssets } from './localizing.js';
import { resolveStyle, type ResolvedStyle, type StyleSettings } from './resolve.js';
import { survey, type ServedSource, type SourceDirectory } from './sources.js';
import { FLAT_SUFFIX, formatLocalUrl, RELIEF_KEY } from './urls/index.js';

/** The key of the source in the style, and the id of its layer. */
const RELIEF = 'relief';

/** Of the terrain sources that reach the extract and are on its grid, the one with the deepest zoom. */
async function terrainFor(sources: SourceDirectory, { tilejson }: ResolvedStyle): Promise<ServedSource | undefined> {
  const bounds = tilejson.bounds as Bounds | undefined;
  const ids = (await sources.list()).map(({ id }) => id);
  return (await survey(sources, ids))
    .filter(({ metadata }) => metadata.encoding === 'terrarium' || metadata.encoding === 'mapbox')
    .filter(({ metadata }) => sameGrid(metadata.tileGrid, tilejson.tileGrid))
    .filter(({ metadata }) => !bounds || !metadata.bounds || boundsIntersect(unwrappedBounds(metadata.bounds), bounds))
    .sort((a, b) => b.metadata.maxzoom - a.metadata.maxzoom)[0];
}

function withRelief(
  { style, relief, ...document }: StyleDocument & Required<Pick<StyleDocument, 'relief'>>,
  terrain: ServedSource,
): StyleDocument {
  const layer = { id: RELIEF, type: 'hillshade', source: RELIEF, paint: relief.paint } as const;
  const url = formatLocalUrl({ kind: 'source', source: terrain.id });
  const at = style.layers.findIndex(({ id }) => id === relief.before);
  return {
    ...document,
    style: {
      ...style,
      metadata: { ...(style.metadata as object), [RELIEF_KEY]: terrain.id },
      sources: { ...style.sources, [RELIEF]: { type: 'raster-dem', url } },
      layers: style.layers.toSpliced(at, 0, layer),
    },
  };
}

/** As `resolveStyle`. The terrain adds to the style's sources and credits, but does not widen its bounds. */
export async function resolveWithRelief(
  settings: Omit<StyleSettings, 'path'>,
  document: StyleDocument,
  assets: StyleAssets,
): Promise<ResolvedStyle> {
  const { relief } = document;
  const flat = await resolveStyle(settings, document, assets);
  const terrain = relief && (await terrainFor(assets.sources, flat));
  if (!terrain) return flat;
  const shaded = await resolveStyle(settings, withRelief({ ...document, relief }, terrain), assets);
  return { ...shaded, tilejson: { ...flat.tilejson, attribution: shaded.tilejson.attribution } };
}

export function withoutRelief(resolved: ResolvedStyle): ResolvedStyle {
  const { [RELIEF_KEY]: terrain, ...metadata } = (resolved.style.metadata ?? {}) as Record<string, unknown>;
  if (terrain === undefined) return resolved;
  const sources = Object.fromEntries(Object.entries(resolved.style.sources).filter(([name]) => name !== RELIEF));
  const layers = resolved.style.layers.filter(({ id }) => id !== RELIEF);
  return {
    ...resolved,
    id: resolved.id + FLAT_SUFFIX,
    version: digestOf([resolved.version, FLAT_SUFFIX]),
    history: changedHistory(resolved.history, FLAT_SUFFIX),
    style: { ...resolved.style, metadata, sources, layers },
    sources: resolved.sources.filter((id) => id !== terrain),
  };
}
