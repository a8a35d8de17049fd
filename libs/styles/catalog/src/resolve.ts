import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { gridOfStyle, zoomOffsetOf } from '#libs/geo/embedding';
import { unionOfBounds, unwrappedBounds, type TileGrid } from '#libs/geo/tile';
import { projectionOf } from '#libs/geo/tile-grid';
import type { TileHistory } from '#libs/tiles/history';
import { digestOf, type StyleDocument } from './documents.js';
import { historyOf } from './history.js';
import { localizeFiles } from './local-files.js';
import { localizeGlyphs } from './local-glyphs.js';
import { localizeSources, type SourceChoice } from './local-sources.js';
import { localizeSprites, type ServedSprite } from './local-sprites.js';
import type { StyleAssets, Localizing } from './localizing.js';
import { openingView } from './opening-view.js';
import { withScriptFaces } from './script-faces.js';
import type { ServedSource } from './sources.js';
import { withTileGrid } from './tile-grid.js';
import { pointAtWorlds } from './world.js';

export interface StyleSettings extends SourceChoice {
  id: string;
  /** A file, an HTTP URL or `builtin:NAME`. */
  path: string;
  name?: string;
  /** Makes every SVG icon an SDF icon. */
  sdf_icons?: boolean;
}

export interface ResolvedStyle {
  id: string;
  name: string;
  /** Differs whenever a rendering may. */
  version: string;
  /** The same taken apart by place, if it draws a tileset that takes updates. */
  history?: TileHistory;
  /** The versions of those sources that both stand for, by id. */
  sourceVersions: Record<string, string>;
  /** What this server holds is named by `tilewright://` URLs. */
  style: StyleSpecification;
  /** The ids of the served sources that it draws. */
  sources: string[];
  /** For the TileJSON of its rendered tiles. */
  tilejson: { attribution?: string; bounds?: number[]; center?: number[]; tileGrid?: TileGrid };
  /** The shortest of its sources'. */
  cacheTtlSecs?: number;
  warnings: string[];
  /** By the sprite's id. */
  sprites: Map<string, ServedSprite>;
  /** The files beside the style that it names, by their path in URLs. */
  files: Map<string, string>;
}

function attributionOf(style: StyleSpecification, served: ServedSource[]): string | undefined {
  const own = Object.values(style.sources).map((source) => ('attribution' in source ? source.attribution : undefined));
  const credits = [...own, ...served.map(({ metadata }) => metadata.attribution)].flatMap((credit) => credit || []);
  const isRepeat = (credit: string) => credits.some((other) => other !== credit && other.includes(credit));
  return [...new Set(credits)].filter((credit) => !isRepeat(credit)).join(' | ') || undefined;
}

/** Known only when every source is served here and says where it ends. */
function boundsOfSources(style: StyleSpecification, served: ServedSource[]): number[] | undefined {
  const boxes = served.flatMap(({ metadata }) => (metadata.bounds ? [unwrappedBounds(metadata.bounds)] : []));
  if (boxes.length < Object.keys(style.sources).length) return undefined;
  return boxes.length > 0 ? unionOfBounds(boxes) : undefined;
}

/** A style with no view of its own opens where its data is. Stock styles write 0,0 for none. */
function withView(style: StyleSpecification, source: ServedSource | undefined): StyleSpecification {
  const hasView = style.center?.some((degrees) => degrees !== 0);
  const tileGrid = gridOfStyle(style);
  const tiles = source?.metadata ?? (tileGrid && { minzoom: 0, maxzoom: 0, tileGrid });
  return hasView || !tiles ? style : { ...style, ...openingView(tiles) };
}

function tileJsonOf(style: StyleSpecification, served: ServedSource[]): ResolvedStyle['tilejson'] {
  const tileGrid = gridOfStyle(style);
  const zoom = tileGrid ? Math.max(0, (style.zoom ?? 0) - zoomOffsetOf(tileGrid)) : (style.zoom ?? 0);
  const bounds = boundsOfSources(style, served) ?? (tileGrid && unwrappedBounds(projectionOf(tileGrid).bounds));
  return { bounds, center: style.center && [...style.center, zoom], ...(tileGrid && { tileGrid }) };
}

/** Points all of a style's URLs that have a match on this server at it. */
export async function resolveStyle(
  settings: Omit<StyleSettings, 'path'>,
  document: StyleDocument,
  assets: StyleAssets,
): Promise<ResolvedStyle> {
  const { id } = settings;
  const localizing: Localizing = { ...assets, ...document, id, warnings: [...(document.warnings ?? [])] };
  const { sources, served } = await localizeSources(localizing, settings);
  const glyphs = await localizeGlyphs(localizing);
  const { sprite, served: sprites } = await localizeSprites(localizing, settings.sdf_icons);
  const name = settings.name ?? (document.style.name || id);
  const named = await localizeFiles({ ...localizing, style: { ...document.style, name, sources, glyphs, sprite } });
  const files = document.hasScriptFaces ? withScriptFaces(id, named) : named;

  const opened = [...served.values()].filter((source) => source !== undefined);
  const viewed = withView(withTileGrid(id, files.style, opened), opened[0]);
  if (gridOfStyle(viewed) && JSON.stringify(viewed.layers).includes('["distance",{')) {
    localizing.warnings.push('On a tile grid other than Web Mercator, "distance" does not give true metres.');
  }
  const { style, worlds } = await pointAtWorlds(viewed, served, assets.sources);
  const lifetimes = opened.flatMap(({ cacheTtlSecs }) => cacheTtlSecs ?? []);
  const drawn = [...opened, ...worlds];
  const inputs = [
    [...sprites.values()].map(({ source }) => source),
    settings.sdf_icons,
    files.versions,
    await assets.fonts.version(),
  ];
  return {
    id,
    name,
    version: digestOf([style, [opened, worlds, ...inputs]]),
    history: historyOf(style, drawn, inputs),
    sourceVersions: Object.fromEntries(
      drawn.flatMap((source) => (source.history ? [[source.id, source.version]] : [])),
    ),
    style,
    sources: [...served.keys()],
    tilejson: { ...tileJsonOf(viewed, opened), attribution: attributionOf(style, [...worlds, ...opened]) },
    cacheTtlSecs: lifetimes.length > 0 ? Math.min(...lifetimes) : undefined,
    warnings: localizing.warnings,
    sprites,
    files: files.beside,
  };
}
