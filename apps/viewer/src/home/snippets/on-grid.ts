// Of the clients, only OpenLayers and QGIS can show a grid other than Web Mercator.
import type { Box, TileGrid } from '#libs/geo/tile-grid';
import type { Snippets } from './index.js';
import { openLayers } from './libraries.js';
import { credit, INK, quoted, type Tiles } from './text.js';

/** All in the units of the grid's system. */
export interface GridView {
  grid: TileGrid;
  /** Of the whole grid. */
  extent: Box;
  /** As OpenLayers names them. */
  units: 'm' | 'degrees' | 'ft' | 'pixels';
  center: [x: number, y: number];
  /** As the grid counts it, for tiles of 512 px. */
  zoom: number;
  /** What a style adds to that. */
  zoomOffset: number;
}

const list = (numbers: number[]) => `[${numbers.join(', ')}]`;

/** `tileSize` is undefined for vector tiles. */
export function gridSnippets(
  tiles: Tiles,
  view: GridView,
  { tileSize, wmtsUrl }: { tileSize?: number; wmtsUrl?: string },
): Snippets {
  const { grid, extent, units, center, zoom } = view;
  const isVector = tileSize === undefined;
  const size = tileSize ?? 512;
  const classes = {
    Map: 'Map',
    View: 'View',
    Projection: 'proj/Projection',
    TileGrid: 'tilegrid/TileGrid',
    Layer: isVector ? 'layer/VectorTile' : 'layer/Tile',
    Source: isVector ? 'source/VectorTile' : 'source/XYZ',
    ...(isVector && { MVT: 'format/MVT' }),
  };
  const code = `// To add data in other systems, define this one with proj4 and ol/proj/proj4.
const extent = ${list(extent)};
const projection = new Projection({ code: ${quoted(grid.crs)}, units: "${units}", extent });
const resolutions = Array.from({ length: ${tiles.maxzoom + 1} }, (_, zoom) => ${grid.extentAtZoom0} / ${size} / 2 ** zoom);
const source = new Source({
  url: ${quoted(tiles.url)},${isVector ? '\n  format: new MVT(),' : ''}
  projection,
  tileGrid: new TileGrid({ extent, resolutions, tileSize: ${size}, minZoom: ${tiles.minzoom} }),
  attributions: ${credit(tiles)},
});${isVector ? `\nconst style = { "stroke-color": "${INK}", "circle-radius": 3, "circle-fill-color": "${INK}" };` : ''}
const center = ${list(center.map((value) => Number(value.toPrecision(9))))};
const view = new View({ projection, center, resolution: ${grid.extentAtZoom0} / 512 / 2 ** ${Math.round(zoom)} });
new Map({ target: container, layers: [new Layer({ source${isVector ? ', style' : ''} })], view });`;
  return {
    OpenLayers: { libraries: [openLayers(classes, false)], code },
    ...(wmtsUrl && units !== 'pixels' && { QGIS: `Layer > Add Layer > Add WMS/WMTS Layer > New\n\nURL:  ${wmtsUrl}` }),
  };
}
