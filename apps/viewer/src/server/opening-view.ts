import { callApi } from './client.js';
import type { StyleEntry, TileJson } from './overview.js';
import type { Camera } from './static-image.js';

export const WORLD_VIEW: Camera = { center: [10, 25], zoom: 1 };

export function cameraOfStyle({ center, zoom, bearing, pitch }: Partial<Camera>): Camera {
  return { center: center ?? WORLD_VIEW.center, zoom: zoom ?? WORLD_VIEW.zoom, bearing, pitch };
}

/** A TileJSON counts the zooms of its grid, and a camera those of a style. */
export async function cameraOfTiles({ center, tileGrid }: Pick<TileJson, 'center' | 'tileGrid'>): Promise<Camera> {
  const embedding = tileGrid && (await (await import('#libs/geo/embedding')).loadEmbedding(tileGrid));
  return center ? { center: [center[0], center[1]], zoom: center[2] + (embedding?.zoomOffset ?? 0) } : WORLD_VIEW;
}

/** Where a style opens. The server works that out for one that does not say. */
export async function loadOpeningView({ id, serve_data }: StyleEntry, signal: AbortSignal): Promise<Camera> {
  if (!serve_data) return cameraOfTiles(await callApi('GET /styles/{style}.json', { style: id }, signal));
  return cameraOfStyle(await callApi('GET /styles/{style}/style.json', { style: id }, signal));
}
