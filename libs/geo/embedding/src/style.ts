import type { LayerSpecification, SourceSpecification, StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import type { GeoJSON } from 'geojson';
import { TilewrightError } from '#libs/core/errors';
import type { LonLat } from '#libs/geo/tile/browser';
import { builtInGrid, checkedGrid, type TileGrid } from '#libs/geo/tile-grid';
import type { Embedding } from './embedding.js';
import { ShapeEmbedder } from './geojson.js';

/** In a style's metadata: the grid of its sources, unless that is Web Mercator. */
export const TILE_GRID_KEY = 'tilewright:tileGrid';

/** Of a style that the server has resolved. */
export function gridOfStyle({ metadata }: Pick<StyleSpecification, 'metadata'>): TileGrid | undefined {
  return (metadata as Record<string, TileGrid | undefined> | undefined)?.[TILE_GRID_KEY];
}

/** Of a style as its author wrote it: a built-in grid's name, or a grid as TileJSON has it. */
export function declaredGrid({ metadata }: StyleSpecification): TileGrid | undefined {
  const given = (metadata as Record<string, unknown> | undefined)?.[TILE_GRID_KEY];
  if (typeof given !== 'string') return given == null ? undefined : checkedGrid(given);
  const grid = builtInGrid(given);
  if (grid) return grid;
  const message = `A style names the tile grid "${given}", which is not built in. Give its numbers, as a TileJSON's "tileGrid" has them.`;
  throw new TilewrightError('invalid', 'tile_grid_unknown', message);
}

/** The expressions `within` and `distance` hold GeoJSON. */
function embedExpressions(value: unknown, shapes: ShapeEmbedder): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const embed = (part: unknown) => embedExpressions(part, shapes);
  if (!Array.isArray(value)) return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, embed(part)]));
  const [operator, operand] = value as [unknown, GeoJSON | undefined];
  return (operator === 'within' || operator === 'distance') && operand?.type
    ? [operator, shapes.geoJson(operand)]
    : value.map(embed);
}

/** With all the places that it holds on the map. Tiles, and GeoJSON at a URL, are for the engine to see to. */
export function embedStyle(style: StyleSpecification, embedding: Embedding): StyleSpecification {
  const shapes = new ShapeEmbedder(embedding);
  const corner = ([lon, lat]: LonLat) => embedding.mapOfGridPoint(embedding.projection.fromLonLat(lon, lat));
  const embedSource = (source: SourceSpecification): SourceSpecification => {
    if (source.type === 'geojson' && typeof source.data !== 'string')
      return { ...source, data: shapes.geoJson(source.data) };
    if (source.type !== 'image' && source.type !== 'video') return source;
    return { ...source, coordinates: source.coordinates.map(corner) as typeof source.coordinates };
  };
  return {
    ...style,
    sources: Object.fromEntries(Object.entries(style.sources).map(([id, source]) => [id, embedSource(source)])),
    layers: embedExpressions(style.layers, shapes) as LayerSpecification[],
  };
}
