// The quad grids of the OGC's register of tile matrix sets, and two of Land Information New Zealand.
import { WEB_MERCATOR, type TileGrid } from '#libs/geo/tile/browser';
import { sameGrid } from './grid.js';

export interface BuiltIn {
  grid: TileGrid;
  title: string;
  /** The last that its document lists. */
  maxZoom: number;
  /** Its name in the OGC's register. */
  registered?: string;
  scaleSet?: string;
}

function ogc(title: string, maxZoom: number, grid: TileGrid, scaleSet?: string): BuiltIn {
  return { grid, title, maxZoom, registered: grid.id, scaleSet };
}

const DEGREES: TileGrid = {
  id: 'WorldCRS84Quad',
  crs: 'EPSG:4326',
  origin: [-180, 90],
  extentAtZoom0: 180,
  matrixAtZoom0: [2, 1],
};

const polar = (id: string, crs: string): TileGrid => ({
  id,
  crs,
  origin: [-14440759.350252, 18440759.350252],
  extentAtZoom0: 32881518.700504,
});

const utm = (zone: number) =>
  ogc(`UTM zone ${zone} on WGS 84`, 23, {
    id: `UTM${String(zone).padStart(2, '0')}WGS84Quad`,
    crs: `EPSG:${32600 + zone}`,
    origin: [-9501965.72931276, 20003931.4586255],
    extentAtZoom0: 20003931.4586255,
    matrixAtZoom0: [1, 2],
    firstMatrix: 1,
  });

const BUILT_IN: BuiltIn[] = [
  ogc('Web Mercator', 24, WEB_MERCATOR, 'GoogleMapsCompatible'),
  ogc('Longitude and latitude', 23, DEGREES, 'GoogleCRS84Quad'),
  { ...ogc('Latitude and longitude', 23, DEGREES, 'GoogleCRS84Quad'), grid: { ...DEGREES, id: 'WGS1984Quad' } },
  ogc(
    'Mercator on the WGS 84 ellipsoid',
    24,
    { ...WEB_MERCATOR, id: 'WorldMercatorWGS84Quad', crs: 'EPSG:3395' },
    'WorldMercatorWGS84',
  ),
  ogc('Europe, equal-area', 15, {
    id: 'EuropeanETRS89_LAEAQuad',
    crs: 'EPSG:3035',
    origin: [2_000_000, 5_500_000],
    extentAtZoom0: 4_500_000,
  }),
  ogc('The Arctic, polar stereographic', 24, polar('UPSArcticWGS84Quad', 'EPSG:5041')),
  ogc('The Antarctic, polar stereographic', 24, polar('UPSAntarcticWGS84Quad', 'EPSG:5042')),
  {
    title: 'New Zealand',
    maxZoom: 21,
    grid: {
      id: 'NZTM2000Quad',
      crs: 'EPSG:2193',
      origin: [-3260586.7284, 10438190.1652],
      extentAtZoom0: 10018754.1714,
    },
  },
  {
    title: 'The Ross Sea region',
    maxZoom: 13,
    grid: {
      id: 'LINZAntarticaMapTilegrid',
      crs: 'EPSG:5482',
      origin: [-918457.73, 6918457.73],
      extentAtZoom0: 29360128,
    },
  },
  ...Array.from({ length: 60 }, (_, index) => utm(index + 1)),
];

export const BUILT_IN_GRID_NAMES = BUILT_IN.map(({ grid }) => grid.id);

export function builtInNamed(name: string): BuiltIn | undefined {
  const wanted = name.toLowerCase().replace(/^utm(\d)w/, 'utm0$1w');
  return BUILT_IN.find(({ grid }) => grid.id.toLowerCase() === wanted);
}

/** By its name, in any case. */
export function builtInGrid(name: string): TileGrid | undefined {
  return builtInNamed(name)?.grid;
}

/** The built-in grid that has these numbers, or else the grid itself. */
export function knownGrid(grid: TileGrid): TileGrid {
  const known = [builtInNamed(grid.id), ...BUILT_IN].find((entry) => entry && sameGrid(entry.grid, grid));
  return known?.grid ?? grid;
}
