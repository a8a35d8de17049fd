// What the map needs in order to show a style or a source.
import type { StyleSpecification } from 'maplibre-gl';
import { gridOfStyle, loadEmbedding, TILE_GRID_KEY, zoomOffsetOf } from '#libs/geo/embedding';
import type { TileGrid } from '#libs/geo/tile-grid';
import { callApi } from '../server/client.js';
import { cameraOfStyle, cameraOfTiles, loadOpeningView } from '../server/opening-view.js';
import { styleEntryOf, type Bounds, type Overview, type StyleEntry, type TileJson } from '../server/overview.js';
import type { Camera } from '../server/static-image.js';

export interface Scene {
  camera: Camera;
  /** Undefined for Web Mercator. */
  grid?: TileGrid;
  /** Absent for a source, which the inspector draws in its own way. */
  style?: StyleSpecification;
  /** The tiles that it is chiefly made of, where they are this server's. */
  tilejson?: TileJson;
}

async function loadRasterScene({ id }: StyleEntry, signal: AbortSignal): Promise<Scene> {
  const given = await callApi('GET /styles/512/{style}.json', { style: id }, signal);
  const scale = devicePixelRatio > 1 ? '@2x' : '';
  const tilejson = { ...given, tileSize: 512, tiles: given.tiles.map((url) => url.replace('{y}', `{y}${scale}`)) };
  const { tiles, tileSize, minzoom, maxzoom, attribution = '', tileGrid: grid } = tilejson;
  const style: StyleSpecification = {
    version: 8,
    ...(grid && { metadata: { [TILE_GRID_KEY]: grid } }),
    sources: { [id]: { type: 'raster', tiles, tileSize, minzoom, maxzoom, attribution } },
    layers: [{ id: 'picture', type: 'raster', source: id }],
  };
  return { style, tilejson, grid, camera: await cameraOfTiles(tilejson) };
}

export async function loadStyleScene(
  overview: Overview,
  entry: StyleEntry,
  wantsRaster: boolean,
  signal: AbortSignal,
): Promise<Scene> {
  if (wantsRaster || !entry.serve_data) return loadRasterScene(entry, signal);
  const style = await callApi('GET /styles/{style}/style.json', { style: entry.id }, signal);
  const tilejson = overview.sources.find(({ id }) => id === entry.sources[0])?.tilejson;
  const grid = (await loadEmbedding(gridOfStyle(style)))?.grid;
  return { style, tilejson, grid, camera: cameraOfStyle(style) };
}

export async function loadSourceScene(overview: Overview, id: string, signal: AbortSignal): Promise<Scene> {
  const tilejson = await callApi('GET /data/{source}.json', { source: id }, signal);
  // The source's own style knows best, unless a key may not read it or the config gave its id to another.
  const style = styleEntryOf(overview, id);
  const opening = style.sources.includes(id) && (await loadOpeningView(style, signal).catch(() => undefined));
  const grid = (await loadEmbedding(tilejson.tileGrid))?.grid;
  return { tilejson, grid, camera: opening || (await cameraOfTiles(tilejson)) };
}

function contains([west, south, east, north]: Bounds, [lon, lat]: Camera['center']): boolean {
  const isWithinLons = west <= east ? lon >= west && lon <= east : lon >= west || lon <= east;
  return isWithinLons && lat >= south && lat <= north;
}

/** Whether a map at `camera` would show anything of the scene. */
export function isInSight({ tilejson, grid }: Scene, { center, zoom }: Camera): boolean {
  if (!tilejson) return true;
  return zoom >= tilejson.minzoom + zoomOffsetOf(grid) && (!tilejson.bounds || contains(tilejson.bounds, center));
}
