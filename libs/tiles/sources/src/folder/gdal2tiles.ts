// Tells the profile of a tree that gdal2tiles made, from the files that it leaves beside the tiles.
import { decodeText } from '#libs/core/text';
import type { Bounds } from '#libs/geo/tile';
import { builtInGrid, sameGrid, type TileGrid } from '#libs/geo/tile-grid';
import type { ObjectStore } from '#libs/platform/storage';
import { parseBounds } from '../archive/metadata.js';
import { sourceUnsupported } from '../failures.js';
import { TMS_FILE } from './description.js';
import { columnsIn, keyOf, sampleColumn } from './layout.js';

/**
 * A tree in degrees. With `--tmscompatible` it is WorldCRS84Quad. Without, its zoom 0 is one tile of 360° whose upper
 * half is beyond the pole, so its zoom 1 is that grid's zoom 0.
 */
export interface Geodetic {
  zoomOffset: 0 | 1;
  isTms: boolean;
  bounds?: Bounds;
}

export const GEODETIC_GRID = builtInGrid('WorldCRS84Quad')!;
/** For a tree that has only that one tile. */
export const ONE_TILE_GRID: TileGrid = { id: 'Geodetic360', crs: 'EPSG:4326', origin: [-180, 270], extentAtZoom0: 360 };

async function textOf(store: ObjectStore, key: string): Promise<string> {
  const file = await store.get(key);
  return file ? decodeText(file.data) : '';
}

const OTHER = 'other';

function fromViewer(html: string): Geodetic | typeof OTHER | undefined {
  if (!/gdal2tiles/i.test(html) || !html.includes('ol.tilegrid.TileGrid')) return undefined;
  if (!/extent: \[-180,-90,180,90\],\s*origin/.test(html)) return OTHER;
  const numberAfter = (key: string) => Number(new RegExp(`${key}: \\[([\\d.e-]+)`).exec(html)?.[1]);
  return {
    zoomOffset: numberAfter('resolutions') * numberAfter('tileSize') > 270 ? 1 : 0,
    isTms: /origin: \[-180,-90\]/.test(html),
    bounds: parseBounds(/extent: (\[[^\]]*\])/.exec(html)?.[1]),
  };
}

/** The resolutions that it states are the same for both kinds, so only the columns that exist can tell. */
async function fromResource(store: ObjectStore, z: number, bounds: Bounds | undefined): Promise<Geodetic> {
  const columns = await columnsIn(store, z, GEODETIC_GRID);
  const [west, , east] = bounds ?? [-180, -90, 180, 90];
  const misfitOf = (zoomOffset: number) => {
    const columnAt = (lon: number) => ((lon + 180) / 180) * 2 ** (z - zoomOffset) - 0.5;
    return Math.abs(columnAt(west) - columns[0]!) + Math.abs(columnAt(east) - columns.at(-1)!);
  };
  return { zoomOffset: misfitOf(0) < misfitOf(1) ? 0 : 1, isTms: true, bounds };
}

/** Beside each tile is a file with its box. */
async function fromKml(store: ObjectStore, z: number): Promise<Geodetic | undefined> {
  const file = (await sampleColumn(store, z, GEODETIC_GRID)).find(({ ending }) => ending === '.kml');
  const kml = file ? await textOf(store, keyOf(file)) : '';
  const [west, south] = ['west', 'south'].map((side) => Number(new RegExp(`<${side}>([^<]+)`).exec(kml)?.[1] ?? NaN));
  for (const zoomOffset of file ? ([0, 1] as const) : []) {
    const side = 180 / 2 ** (z - zoomOffset);
    const isAt = (degrees: number, index: number) => Math.abs(degrees / side - index) < 1e-4;
    if (!isAt(west! + 180, file!.x)) continue;
    if (isAt(south! + 90, file!.row)) return { zoomOffset, isTms: true };
    if (isAt(south! + 90, 2 ** z - 1 - file!.row)) return { zoomOffset, isTms: false };
  }
  return undefined;
}

/** `z` is the deepest zoom, and `named` the grid that the settings give. Undefined for any other tree. */
export async function geodeticTree(
  store: ObjectStore,
  { name, z, named, bounds }: { name: string; z: number; named?: TileGrid; bounds?: Bounds },
): Promise<Geodetic | undefined> {
  if (named && !sameGrid(named, GEODETIC_GRID)) return undefined;
  const [html, xml] = await Promise.all([textOf(store, 'openlayers.html'), textOf(store, TMS_FILE)]);
  const profile = /<TileSets\s+profile="(?:global-)?([^"]*)"/.exec(xml)?.[1];
  const viewed = profile === 'mercator' ? undefined : fromViewer(html);
  if (viewed === OTHER || profile === 'raster') {
    if (named) return undefined;
    const remedy = 'Give its grid as "tile_grid", or serve the raster that it was made from.';
    throw sourceUnsupported(name, `was cut by gdal2tiles with a profile other than mercator and geodetic. ${remedy}`);
  }
  if (viewed) return { ...viewed, bounds: bounds ?? viewed.bounds };
  if (profile === 'geodetic') return fromResource(store, z, bounds);
  return !profile && (await store.stat('doc.kml')) ? fromKml(store, z) : undefined;
}
