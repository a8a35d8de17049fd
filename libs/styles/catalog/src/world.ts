import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { lonSpanOf, WORLD_SUFFIX } from '#libs/geo/tile';
import { isOpenMapTiles } from './builtins.js';
import type { ServedSource, SourceDirectory } from './sources.js';
import { formatLocalUrl, parseLocalUrl } from './urls/index.js';

/** In a style's metadata, false keeps the world out of it. */
const WORLD_KEY = 'tilewright:world';

/** A planet needs no world around it. What `build --world` made has only the far zooms of one. */
export function isExtract(source: ServedSource): boolean {
  const { bounds, extract_bounds: extractBounds } = source.metadata;
  if (!isOpenMapTiles(source) || !bounds || source.id.endsWith(WORLD_SUFFIX)) return false;
  return extractBounds !== undefined || lonSpanOf(bounds) < 350 || bounds[3] - bounds[1] < 120;
}

/** Whether the style's source `name` should have the world around it. One that gives no water is not its base map. */
function wantsWorld(style: StyleSpecification, name: string, source: ServedSource): boolean {
  if ((style.metadata as Record<string, unknown> | undefined)?.[WORLD_KEY] === false) return false;
  // The world is only on Web Mercator.
  if (source.metadata.tileGrid) return false;
  const drawsWater = style.layers.some(
    (layer) => layer.type === 'fill' && layer.source === name && layer['source-layer'] === 'water',
  );
  return drawsWater && isExtract(source);
}

/** Points each source that is a base map's extract at the same with the world around it, and gives those sources. */
export async function pointAtWorlds(
  style: StyleSpecification,
  served: Map<string, ServedSource | undefined>,
  directory: SourceDirectory,
): Promise<{ style: StyleSpecification; worlds: ServedSource[] }> {
  const sources = { ...style.sources };
  const worlds: ServedSource[] = [];
  for (const [name, source] of Object.entries(sources)) {
    if (source.type !== 'vector') continue;
    const local = parseLocalUrl(source.url ?? source.tiles?.[0] ?? '');
    if (local?.kind !== 'source' && local?.kind !== 'tiles') continue;
    const extract = served.get(local.source);
    if (!extract || !wantsWorld(style, name, extract)) continue;
    // A tile service of an earlier release has no world.
    const world = await directory.describe(extract.id + WORLD_SUFFIX).catch(() => undefined);
    if (!world) continue;
    const { tiles, bounds, minzoom, encoding, attribution, ...rest } = source;
    const credits =
      attribution && attribution !== extract.metadata.attribution
        ? `${attribution} ${world.metadata.attribution}`
        : undefined;
    const url = formatLocalUrl({ kind: 'source', source: world.id, query: local.query });
    sources[name] = { ...rest, url, ...(credits && { attribution: credits }) };
    worlds.push(world);
  }
  return { style: worlds.length > 0 ? { ...style, sources } : style, worlds };
}
