// Code to paste into other people's maps.

export const CLIENTS = ['MapLibre', 'Leaflet', 'OpenLayers', 'deck.gl', 'QGIS'] as const;
export type Snippets = Partial<Record<(typeof CLIENTS)[number], string>>;

export interface Tiles {
  /** With `{z}`, `{x}` and `{y}`. */
  url: string;
  tileJsonUrl: string;
  minzoom: number;
  maxzoom: number;
  /** As plain text. */
  attribution: string;
}

export interface View {
  center: [lon: number, lat: number];
  /** As MapLibre and deck.gl count it. Leaflet and OpenLayers count one more. */
  zoom: number;
}

/** A JavaScript string that is safe in a script element too. */
const quoted = (text: string) => JSON.stringify(text).replaceAll('<', '\\u003c');

/** Leaflet and OpenLayers put an attribution into the page as it is. */
const credit = ({ attribution }: Tiles) => quoted(attribution.replaceAll('&', '&amp;').replaceAll('<', '&lt;'));

const pair = (first: number, second: number) => `[${Number(first.toFixed(4))}, ${Number(second.toFixed(4))}]`;
const lonLat = ({ center }: View) => pair(...center);
const zoomOf = ({ zoom }: View) => Math.round(zoom);

function leafletMap(view: View): string {
  return `const map = L.map("map").setView(${pair(view.center[1], view.center[0])}, ${zoomOf(view) + 1});`;
}

function openLayers(kind: 'Tile' | 'VectorTile', tiles: Tiles, view: View): string {
  const source = kind === 'Tile' ? 'XYZ' : 'VectorTile';
  const format = kind === 'Tile' ? '' : '\n  format: new MVT(),';
  return `import { Map, View } from "ol";${format && '\nimport MVT from "ol/format/MVT.js";'}
import Layer from "ol/layer/${kind}.js";
import { fromLonLat } from "ol/proj.js";
import Source from "ol/source/${source}.js";

const source = new Source({
  url: ${quoted(tiles.url)},${format}
  maxZoom: ${tiles.maxzoom},
  attributions: ${credit(tiles)},
});
const view = new View({ center: fromLonLat(${lonLat(view)}), zoom: ${zoomOf(view) + 1} });
new Map({ target: "map", layers: [new Layer({ source })], view });`;
}

function deck(imports: string, layer: string, tiles: Tiles, view: View, settings: string): string {
  const [longitude, latitude] = view.center.map((degrees) => Number(degrees.toFixed(4)));
  return `import { ${imports} } from "deck.gl";

const layer = new ${layer}({
  data: ${quoted(tiles.url)},
  minZoom: ${tiles.minzoom},
  maxZoom: ${tiles.maxzoom},
  ${settings}
});
const initialViewState = { longitude: ${longitude}, latitude: ${latitude}, zoom: ${zoomOf(view)} };
new Deck({ initialViewState, controller: true, layers: [layer] });`;
}

const DECK_PICTURES = `tileSize: 256,
  renderSubLayers: ({ id, data, tile }) =>
    new BitmapLayer({ id, image: data, bounds: tile.boundingBox.flat() }),`;

function qgis(menu: string, tiles: Tiles): string {
  return `Layer > Add Layer > ${menu} > New

URL:              ${tiles.url}
Min. Zoom Level:  ${tiles.minzoom}
Max. Zoom Level:  ${tiles.maxzoom}`;
}

function mapLibreLayer(id: string, tiles: Tiles, type: string, layer: string): string {
  return `map.on("load", () => {
  map.addSource(${quoted(id)}, {
    type: "${type}",
    url: ${quoted(tiles.tileJsonUrl)},
  });
  map.addLayer({ id: ${quoted(id)}, source: ${quoted(id)}, ${layer} });
});`;
}

export function rasterSnippets(id: string, tiles: Tiles, view: View, isElevation = false): Snippets {
  return {
    MapLibre: isElevation
      ? mapLibreLayer(id, tiles, 'raster-dem', 'type: "hillshade"')
      : mapLibreLayer(id, tiles, 'raster', 'type: "raster"'),
    Leaflet: `import * as L from "leaflet";

${leafletMap(view)}
L.tileLayer(${quoted(tiles.url)}, {
  maxNativeZoom: ${tiles.maxzoom},
  attribution: ${credit(tiles)},
}).addTo(map);`,
    OpenLayers: openLayers('Tile', tiles, view),
    'deck.gl': deck('BitmapLayer, Deck, TileLayer', 'TileLayer', tiles, view, DECK_PICTURES),
    QGIS: qgis('Add XYZ Layer', tiles),
  };
}

export function vectorSnippets(id: string, tiles: Tiles, view: View, firstLayer: string): Snippets {
  const deckLook = 'getFillColor: [18, 133, 127, 80],\n  lineWidthMinPixels: 1,\n  pointRadiusMinPixels: 3,';
  return {
    MapLibre: mapLibreLayer(id, tiles, 'vector', `"source-layer": ${quoted(firstLayer)}, type: "line"`),
    Leaflet: `// With Leaflet and the Leaflet.VectorGrid plugin on the page.
${leafletMap(view)}
L.vectorGrid.protobuf(${quoted(tiles.url)}, {
  maxNativeZoom: ${tiles.maxzoom},
  attribution: ${credit(tiles)},
}).addTo(map);`,
    OpenLayers: openLayers('VectorTile', tiles, view),
    'deck.gl': deck('Deck, MVTLayer', 'MVTLayer', tiles, view, deckLook),
    QGIS: qgis('Add Vector Tile Layer', tiles),
  };
}

/** For clients that draw a style themselves. */
export function styleSnippets(styleUrl: string, view: View): Snippets {
  const map = `new Map({
  container: "map",
  style: ${quoted(styleUrl)},
  center: ${lonLat(view)},
  zoom: ${zoomOf(view)},
});`;
  const imports = 'import { Map } from "maplibre-gl";\nimport "maplibre-gl/dist/maplibre-gl.css";';
  return {
    MapLibre: `${imports}\n\n${map}`,
    Leaflet: `// With Leaflet, MapLibre GL JS and the maplibre-gl-leaflet plugin on the page.
${leafletMap(view)}
L.maplibreGL({ style: ${quoted(styleUrl)} }).addTo(map);`,
    OpenLayers: `import { apply } from "ol-mapbox-style";\n\napply("map", ${quoted(styleUrl)});`,
    'deck.gl': `import { MapboxOverlay } from "@deck.gl/mapbox";
${imports}

const map = ${map}
map.addControl(new MapboxOverlay({ layers: [] }));`,
    QGIS: `Layer > Add Layer > Add Vector Tile Layer > New\n\nStyle URL:  ${styleUrl}`,
  };
}
