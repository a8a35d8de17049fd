// Styles for tiles that come with none: a source in the inspector, or a dropped file.
import type { GeoJSON } from 'geojson';
import type { ExpressionSpecification, LayerSpecification, StyleSpecification } from 'maplibre-gl';
import { elevationEncodingOf, isVector, type TileJson } from '../server/overview.js';

/** Part of a style. */
export type Drawing = Pick<StyleSpecification, 'sources' | 'layers'>;

export const NOTHING: Drawing = { sources: {}, layers: [] };

/** Each drawing lies over the ones before. */
export function combine<Base extends Drawing>(base: Base, ...drawings: Drawing[]): Base {
  const all = [base, ...drawings];
  return {
    ...base,
    sources: Object.fromEntries(all.flatMap(({ sources }) => Object.entries(sources))),
    layers: all.flatMap(({ layers }) => layers),
  };
}

export function blankStyle(isDark: boolean): StyleSpecification {
  const paint = { 'background-color': isDark ? '#121618' : '#fbfaf7' };
  return { version: 8, sources: {}, layers: [{ id: 'viewer/background', type: 'background', paint }] };
}

/** The colours that people expect of the usual layers, as hues. */
const USUAL_HUES: [name: RegExp, hue: number][] = [
  [/water|ocean|river|lake|sea|coast/, 208],
  [/landcover|park|natur|wood|forest/, 130],
  [/landuse|earth|land$/, 75],
  [/road|transport|street|highway/, 28],
  [/building/, 350],
  [/bound|border|admin/, 280],
];

/** The golden angle keeps neighbours in the list far apart in hue. */
export function layerColour(id: string, index: number): string {
  const hue = USUAL_HUES.find(([name]) => name.test(id))?.[1] ?? Math.round(175 + index * 137.5) % 360;
  return `hsl(${hue}, 68%, 48%)`;
}

type Colour = string | ExpressionSpecification;

export interface Look {
  colourOf: (layer: string, index: number) => Colour;
  isShown: (layer: string) => boolean;
  /** Thicker, to stand out over a map. */
  isBold: boolean;
}

function having(...types: string[]): ExpressionSpecification {
  return ['in', ['geometry-type'], ['literal', types.flatMap((type) => [type, `Multi${type}`])]];
}

/** Metadata does not say which geometries a layer has, so each is drawn in every way. */
function shapesOf(source: string, layer: string | undefined, colour: Colour, isBold: boolean): LayerSpecification[] {
  const common = (part: string, geometry: string) => ({
    id: `${source}/${layer}/${part}`,
    source,
    ...(layer !== undefined && { 'source-layer': layer }),
    filter: having(geometry),
  });
  const line = (part: string, geometry: string, widthPx: number): LayerSpecification => ({
    ...common(part, geometry),
    type: 'line',
    layout: { 'line-join': 'round' },
    paint: { 'line-color': colour, 'line-width': widthPx },
  });
  const dot = {
    'circle-color': colour,
    'circle-radius': isBold ? 5.5 : 2.5,
    'circle-stroke-color': '#fff',
    'circle-stroke-width': isBold ? 1.5 : 0,
  };
  const fill = { 'fill-color': colour, 'fill-opacity': typeof colour !== 'string' ? 0.65 : isBold ? 0.3 : 0.14 };
  return [
    { ...common('area', 'Polygon'), type: 'fill', paint: fill },
    line('outline', 'Polygon', isBold ? 1.5 : 0.6),
    line('line', 'LineString', isBold ? 3 : 1.1),
    { ...common('point', 'Point'), type: 'circle', paint: dot },
  ];
}

function shownIf(isShown: boolean, layer: LayerSpecification): LayerSpecification {
  return { ...layer, layout: { ...layer.layout, visibility: isShown ? 'visible' : 'none' } };
}

/** All areas, then all lines, then all points, so that no layer hides another. */
function vectorLayers(source: string, tilejson: TileJson, look: Look): LayerSpecification[] {
  const order = ['fill', 'line', 'circle'];
  return layerIdsOf(tilejson)
    .flatMap((id, index) => {
      const shapes = shapesOf(source, id, look.colourOf(id, index), look.isBold);
      return shapes.map((shape) => shownIf(look.isShown(id), shape));
    })
    .sort((a, b) => order.indexOf(a.type) - order.indexOf(b.type));
}

export function layerIdsOf({ vector_layers = [] }: TileJson): string[] {
  return [...new Set(vector_layers.map(({ id }) => id))];
}

export const tileSizeOf = (tilejson: TileJson) => (isVector(tilejson) ? 512 : (tilejson.tileSize ?? 256));

export function drawTiles(id: string, tilejson: TileJson, look: Look): Drawing {
  const { tiles, minzoom, maxzoom, bounds, attribution = '' } = tilejson;
  // A dropped file's bounds may cross 180°, which would keep MapLibre from asking for any tile.
  const common = { tiles, minzoom, maxzoom, attribution, ...(bounds && bounds[0] < bounds[2] && { bounds }) };
  if (isVector(tilejson)) {
    const encoding = tilejson.format === 'mlt' ? 'mlt' : 'mvt';
    return { sources: { [id]: { type: 'vector', encoding, ...common } }, layers: vectorLayers(id, tilejson, look) };
  }
  const encoding = elevationEncodingOf(tilejson);
  const pictures = { ...common, tileSize: tileSizeOf(tilejson) };
  return {
    sources: { [id]: encoding ? { type: 'raster-dem', encoding, ...pictures } : { type: 'raster', ...pictures } },
    layers: [shownIf(look.isShown(id), { id, source: id, type: encoding ? 'hillshade' : 'raster' })],
  };
}

/** For the few shapes that the viewer adds itself. */
export function drawShapes(id: string, data: GeoJSON, colour: string): Drawing {
  return { sources: { [id]: { type: 'geojson', data } }, layers: shapesOf(id, undefined, colour, true) };
}
