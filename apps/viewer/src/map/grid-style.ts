// Gives MapLibre a style whose sources are on another grid. Their URLs are wrapped in `grid://`, and unwrapped here.
import type { GeoJSON } from 'geojson';
import { addProtocol, type SourceSpecification, type StyleSpecification } from 'maplibre-gl';
import { embeddingOf, type Embedding } from '#libs/geo/embedding';
import { embedStyle, ShapeEmbedder } from '#libs/geo/embedding/shapes';
import { fillTileTemplate, resolveTileTemplate, type Bounds, type TileGrid } from '#libs/geo/tile/browser';
import { request, ROOT } from '../server/client.js';

interface Tiles {
  tiles?: string[];
  scheme?: string;
  minzoom?: number;
  maxzoom?: number;
  bounds?: Bounds;
}

const TILE = /^grid:\/\/tile\/(\d+)\/(\d+)\/(\d+)\/(.*)$/;
const NO_TILE = 'grid://none';

const wrapped = (kind: 'tilejson' | 'geojson', url: string, { grid }: Embedding) =>
  `grid://${kind}/${encodeURIComponent(JSON.stringify([url, grid]))}`;

function embedTiles<T extends Tiles>({ scheme, ...source }: T, embedding: Embedding) {
  const wrap = (url: string) =>
    `grid://tile/{z}/{x}/{y}/${encodeURIComponent(scheme === 'tms' ? url.replace('{y}', '{-y}') : url)}`;
  return { ...source, ...embedding.mapLimits(source), tiles: source.tiles?.map(wrap) };
}

addProtocol('grid', async ({ url: asked }, { signal }) => {
  if (asked === NO_TILE) return { data: new ArrayBuffer(0) };
  const [kind, rest = ''] = asked.slice('grid://'.length).split('/');
  const [given, grid] = JSON.parse(decodeURIComponent(rest)) as [string, TileGrid];
  const [url, embedding] = [new URL(given, ROOT).href, embeddingOf(grid)!];
  const json: unknown = await (await request(url, { signal })).json();
  if (kind === 'geojson') return { data: new ShapeEmbedder(embedding).geoJson(json as GeoJSON) };
  const tiles = (json as Tiles).tiles?.map((template) => resolveTileTemplate(template, url));
  return { data: embedTiles({ ...(json as Tiles), tiles }, embedding) };
});

function embedSource(source: SourceSpecification, embedding: Embedding): SourceSpecification {
  if (source.type === 'geojson' && typeof source.data === 'string')
    return { ...source, data: wrapped('geojson', source.data, embedding) };
  if (source.type !== 'vector' && source.type !== 'raster' && source.type !== 'raster-dem') return source;
  if (!source.url) return embedTiles(source, embedding);
  // Only the limits that it sets itself go before those of its TileJSON.
  const limits = Object.entries(embedding.mapLimits(source)).filter(([name]) => name in source);
  return { ...source, ...Object.fromEntries(limits), url: wrapped('tilejson', source.url, embedding) };
}

export function styleOnMap(given: StyleSpecification, embedding: Embedding): StyleSpecification {
  const style = embedStyle(given, embedding);
  const sources = Object.entries(style.sources).map(([id, source]) => [id, embedSource(source, embedding)] as const);
  return { ...style, sources: Object.fromEntries(sources) };
}

/** The URL of the grid's tile in place of the map's. Any other stays as it is. */
export function trueUrlOf(url: string, embedding: Embedding): string {
  const [, z, x, y, template] = TILE.exec(url) ?? [];
  if (template === undefined) return url;
  const coord = embedding.gridTile({ z: Number(z), x: Number(x), y: Number(y) });
  const options = { grid: embedding.grid, pixelRatio: devicePixelRatio };
  return coord ? fillTileTemplate(decodeURIComponent(template), coord, options) : NO_TILE;
}
