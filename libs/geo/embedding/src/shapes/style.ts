import type { LayerSpecification, SourceSpecification, StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import type { GeoJSON } from 'geojson';
import type { LonLat } from '#libs/geo/tile/browser';
import type { Embedding } from '../embedding.js';
import { ShapeEmbedder } from './geojson.js';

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
