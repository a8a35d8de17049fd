// Code to paste into other people's pages.
import type { Program } from './forms.js';
import { credit, INK, quoted, type Tiles } from './text.js';
import { deck, GEOCODER, LEAFLET, MAPLIBRE, OL_STYLE, openLayers, VECTOR_GRID } from './libraries.js';

export { gridSnippets, type GridView } from './on-grid.js';
export { FORMS, written, type Form } from './forms.js';

export const CLIENTS = ['MapLibre', 'With search', 'Leaflet', 'OpenLayers', 'deck.gl', 'QGIS'] as const;
export type Client = (typeof CLIENTS)[number];

/** A program, or the steps to take by hand. */
export type Snippets = Partial<Record<Client, Program | string>>;

export interface View {
  center: [lon: number, lat: number];
  /** As MapLibre and deck.gl count it. Leaflet and OpenLayers count one more. */
  zoom: number;
}

const pair = (first: number, second: number) => `[${Number(first.toFixed(4))}, ${Number(second.toFixed(4))}]`;
const lonLat = ({ center }: View) => pair(...center);
const zoomOf = ({ zoom }: View) => Math.round(zoom);

function mapLibre(style: string, view: View): Program {
  const code = `const map = new maplibregl.Map({
  container,
  style: ${style},
  center: ${lonLat(view)},
  zoom: ${zoomOf(view)},
});
map.addControl(new maplibregl.NavigationControl());`;
  return { libraries: [MAPLIBRE], code };
}

function mapLibreLayers(tiles: Tiles, view: View, type: string, layers: string): Program {
  const style = `{
    version: 8,
    sources: { tiles: { type: "${type}", url: ${quoted(tiles.tileJsonUrl)} } },
    layers: ${layers},
  }`;
  return mapLibre(style, view);
}

function withSearch({ libraries, code }: Program, searchUrl: string): Program {
  const search = `async function forwardGeocode({ query, limit }) {
  const url = new URL(${quoted(searchUrl)});
  const { lng, lat } = map.getCenter().wrap();
  for (const [name, value] of Object.entries({ q: query, limit, lon: lng, lat })) url.searchParams.set(name, value);
  const { features } = await (await fetch(url)).json();
  for (const feature of features) {
    const { name, street, housenumber, city, country } = feature.properties;
    const address = [street, housenumber].filter(Boolean).join(" ");
    feature.place_name = feature.text = [name, address, city, country].filter(Boolean).join(", ");
    feature.center = feature.geometry.coordinates;
  }
  return { features };
}
const options = { maplibregl, showResultsWhileTyping: true, showResultMarkers: false };
map.addControl(new MaplibreGeocoder({ forwardGeocode }, options), "top-left");`;
  return { libraries: [...libraries, GEOCODER], code: `${code}\n\n${search}` };
}

function leaflet(layer: string, tiles: Tiles, view: View, settings = ''): string {
  return `const map = L.map(container).setView(${pair(view.center[1], view.center[0])}, ${zoomOf(view) + 1});
L.${layer}(${quoted(tiles.url)}, {
  maxNativeZoom: ${tiles.maxzoom},
  attribution: ${credit(tiles)},${settings}
}).addTo(map);`;
}

const olView = (view: View) =>
  `const view = new View({ center: fromLonLat(${lonLat(view)}), zoom: ${zoomOf(view) + 1} });`;

function olTiles(kind: 'Tile' | 'VectorTile', tiles: Tiles, view: View): Program {
  const isVector = kind === 'VectorTile';
  const classes = { Map: 'Map', View: 'View', Layer: `layer/${kind}`, Source: `source/${isVector ? kind : 'XYZ'}` };
  const code = `const source = new Source({
  url: ${quoted(tiles.url)},${isVector ? '\n  format: new MVT(),' : ''}
  maxZoom: ${tiles.maxzoom},
  attributions: ${credit(tiles)},
});${isVector ? `\nconst style = { "stroke-color": "${INK}", "circle-radius": 3, "circle-fill-color": "${INK}" };` : ''}
${olView(view)}
new Map({ target: container, layers: [new Layer({ source${isVector ? ', style' : ''} })], view });`;
  return { libraries: [openLayers({ ...classes, ...(isVector && { MVT: 'format/MVT' }) })], code };
}

function deckTiles(layer: 'MVTLayer' | 'TileLayer', tiles: Tiles, view: View, settings: string): Program {
  const [longitude, latitude] = view.center.map((degrees) => Number(degrees.toFixed(4)));
  const code = `const layer = new ${layer}({
  data: ${quoted(tiles.url)},
  minZoom: ${tiles.minzoom},
  maxZoom: ${tiles.maxzoom},
  ${settings}
});
const initialViewState = { longitude: ${longitude}, latitude: ${latitude}, zoom: ${zoomOf(view)} };
new Deck({ parent: container, initialViewState, controller: true, layers: [layer] });`;
  return { libraries: [deck(layer)], code };
}

const DECK_PICTURES = `tileSize: 256,
  renderSubLayers: ({ id, data, tile }) =>
    new BitmapLayer({ id, image: data, bounds: tile.boundingBox.flat() }),`;

const DECK_SHAPES = `getFillColor: [18, 133, 127, 60],
  getLineColor: [18, 133, 127],
  lineWidthMinPixels: 2,
  pointRadiusMinPixels: 3,`;

function qgis(menu: string, tiles: Tiles): string {
  return `Layer > Add Layer > ${menu} > New

URL:              ${tiles.url}
Min. Zoom Level:  ${tiles.minzoom}
Max. Zoom Level:  ${tiles.maxzoom}`;
}

export function rasterSnippets(tiles: Tiles, view: View, isElevation = false): Snippets {
  const [source, layer] = isElevation ? ['raster-dem', 'hillshade'] : ['raster', 'raster'];
  return {
    MapLibre: mapLibreLayers(tiles, view, source, `[{ id: "tiles", source: "tiles", type: "${layer}" }]`),
    Leaflet: { libraries: [LEAFLET], code: leaflet('tileLayer', tiles, view) },
    OpenLayers: olTiles('Tile', tiles, view),
    'deck.gl': deckTiles('TileLayer', tiles, view, DECK_PICTURES),
    QGIS: qgis('Add XYZ Layer', tiles),
  };
}

export function vectorSnippets(tiles: Tiles, view: View, layerIds: string[]): Snippets {
  const names = `[${layerIds.map(quoted).join(', ')}]`;
  const layers = `${names}.flatMap((name) => [
      { id: name, source: "tiles", "source-layer": name, type: "line", paint: { "line-color": "${INK}" } },
      {
        id: name + "-points", source: "tiles", "source-layer": name, type: "circle",
        filter: ["==", "$type", "Point"], paint: { "circle-color": "${INK}", "circle-radius": 3 },
      },
    ])`;
  const styles = `
  vectorTileLayerStyles: Object.fromEntries(
    ${names}.map((name) => [name, { color: "${INK}", weight: 2, radius: 3 }]),
  ),`;
  return {
    MapLibre: mapLibreLayers(tiles, view, 'vector', layers),
    Leaflet: { libraries: [LEAFLET, VECTOR_GRID], code: leaflet('vectorGrid.protobuf', tiles, view, styles) },
    OpenLayers: olTiles('VectorTile', tiles, view),
    'deck.gl': deckTiles('MVTLayer', tiles, view, DECK_SHAPES),
    QGIS: qgis('Add Vector Tile Layer', tiles),
  };
}

/** For clients that draw a style themselves. */
export function styleSnippets(styleUrl: string, view: View, searchUrl?: string): Snippets {
  const map = mapLibre(quoted(styleUrl), view);
  return {
    MapLibre: map,
    ...(searchUrl && { 'With search': withSearch(map, searchUrl) }),
    OpenLayers: {
      libraries: [openLayers({ Map: 'Map', View: 'View' }), OL_STYLE],
      code: `${olView(view)}\napply(new Map({ target: container, view }), ${quoted(styleUrl)});`,
    },
    QGIS: `Layer > Add Layer > Add Vector Tile Layer > New\n\nStyle URL:  ${styleUrl}`,
  };
}
