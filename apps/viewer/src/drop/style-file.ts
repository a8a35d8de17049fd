// A dropped style takes the place of the map's own. What it names by a path, or at a host that wants a key, is looked
// for on this server.
import { validateStyleMin } from '@maplibre/maplibre-gl-style-spec';
import type { SourceSpecification, StyleSpecification } from 'maplibre-gl';
import { declaredGrid, loadEmbedding, TILE_GRID_KEY } from '#libs/geo/embedding';
import { commonGrid, type TileGrid } from '#libs/geo/tile-grid';
import { layerIdsOf } from '../map/drawing.js';
import { segment, urlOf } from '../server/client.js';
import { loadOverview, type Overview } from '../server/overview.js';
import { counted } from '../ui/wording.js';
import type { OpenedStyle } from './formats.js';
import { textOf } from './read/bytes.js';

const MAX_STYLE_BYTES = 10e6;

const isReachable = (url: string | undefined) => /^https?:/.test(url ?? '') && !/\{key\}|get_your_own/.test(url!);

/** Undefined for JSON of another kind. */
export async function readStyle(file: Blob): Promise<StyleSpecification | undefined> {
  const text = file.size <= MAX_STYLE_BYTES ? await textOf(file) : '';
  if (!/"version"\s*:\s*8\b/.test(text) || /"type"\s*:\s*"Feature/.test(text.slice(0, 200))) return undefined;
  const style = JSON.parse(text) as StyleSpecification;
  return Array.isArray(style.layers) ? style : undefined;
}

/** The served source that has the most of the layers which the style draws from `key`. */
function bestSourceFor(style: StyleSpecification, key: string, { sources }: Overview): string | undefined {
  const drawn = style.layers.flatMap((layer) =>
    'source-layer' in layer && layer.source === key ? layer['source-layer']! : [],
  );
  const scored = sources.map(({ id, tilejson }) => ({
    id,
    score: tilejson ? layerIdsOf(tilejson).filter((layer) => drawn.includes(layer)).length : 0,
  }));
  return scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0]?.id;
}

/** The grid of its tile sources: that of a source of this server, and for any other the one that it declares. */
function gridOf(style: StyleSpecification, { sources }: Overview): TileGrid | undefined {
  const grids = Object.entries(style.sources).flatMap(([key, source]) => {
    if (source.type !== 'vector' && source.type !== 'raster' && source.type !== 'raster-dem') return [];
    const url = (source.url ?? source.tiles?.[0] ?? '').replace(/(\.json|\/\{z\}.*)?(\?.*)?$/, '');
    const served = sources.find(({ id }) => url === urlOf(`data/${segment(id)}`).split('?')[0]);
    return [[key, served ? served.tilejson?.tileGrid : declaredGrid(style)] as const];
  });
  return grids.length > 0 ? commonGrid('The style', grids) : declaredGrid(style);
}

export async function openStyle(given: StyleSpecification, signal: AbortSignal): Promise<OpenedStyle> {
  const overview = await loadOverview(signal);
  const notes: string[] = [];

  function bind([key, source]: [string, SourceSpecification]): [string, SourceSpecification] {
    if (source.type !== 'vector' || isReachable(source.url ?? source.tiles?.[0])) return [key, source];
    const id = bestSourceFor(given, key, overview);
    if (!id)
      throw new Error(`Its source "${key}" has no URL that a browser can use, and no source here has its layers.`);
    notes.push(`Its source "${key}" is drawn from ${id}.`);
    return [key, { type: 'vector', url: urlOf(`data/${segment(id)}.json`) }];
  }

  const { sprite, glyphs, ...rest } = given;
  const hasSprite = Array.isArray(sprite) || isReachable(sprite);
  if (sprite && !hasSprite)
    notes.push('Its icons are left out, as they are in files beside it. Serve its folder to see them.');
  const style = {
    ...rest,
    sources: Object.fromEntries(Object.entries(given.sources ?? {}).map(bind)),
    glyphs: isReachable(glyphs) ? glyphs : urlOf('fonts/{fontstack}/{range}.pbf'),
    ...(hasSprite && { sprite }),
  };
  const [problem] = validateStyleMin(style).filter((one) => !('severity' in one) || one.severity !== 'warning');
  if (problem) throw new Error(`It is not a valid style: ${problem.message}.`);
  const grid = (await loadEmbedding(gridOf(style, overview)))?.grid;
  const metadata = { ...(style.metadata as object), [TILE_GRID_KEY]: grid };
  return {
    style: { ...style, metadata },
    summary: `A style of ${counted(style.layers.length, 'layer')}`,
    notes,
    close() {},
  };
}
