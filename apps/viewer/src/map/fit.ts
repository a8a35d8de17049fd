import type { Map, PaddingOptions } from 'maplibre-gl';
import { wrapLon } from '#libs/geo/tile/browser';
import type { Bounds } from '../server/overview.js';
import { embeddings, isOnEarth, toMap } from './on-grid.js';

const MARGIN_PX = 48;
const FLIGHT_MS = 1200;
const MAX_LATITUDE = 85;

/** Keeps clear of the panel, which is at the side of a wide map and at the foot of a narrow one. */
function paddingOf(map: Map): PaddingOptions {
  const frame = map.getContainer().getBoundingClientRect();
  const panel = document.querySelector('.map-panel')?.getBoundingClientRect();
  const padding = { top: MARGIN_PX, right: MARGIN_PX, bottom: MARGIN_PX, left: MARGIN_PX };
  if (!panel) return padding;
  if (panel.width < frame.width / 2) return { ...padding, left: panel.right - frame.left + MARGIN_PX };
  return { ...padding, top: 2 * MARGIN_PX, bottom: Math.min(panel.height, frame.height / 2) + MARGIN_PX };
}

const onMap = (lat: number) => Math.max(-MAX_LATITUDE, Math.min(MAX_LATITUDE, lat));

/** In the map's own places. Undefined if it is all off the map's grid. */
function boxOf(map: Map, [west, south, east, north]: Bounds): Bounds | undefined {
  const embedding = embeddings.get(map);
  if (!embedding) return [west, onMap(south), east < west ? east + 360 : east, onMap(north)];
  return embedding.mapOfBounds(
    isOnEarth(map) ? [wrapLon(west), south, wrapLon(east), north] : [west, south, east, north],
  );
}

/** Flies to have `place` in the very middle, where a picture of the map has its pin, at a zoom that suits `bounds`. */
export function centreOn(map: Map, place: [lon: number, lat: number], bounds: Bounds, maxZoom: number): void {
  const [center, box] = [toMap(map, place), boxOf(map, bounds)];
  if (!center || !box) return;
  const zoom = map.cameraForBounds(box, { padding: paddingOf(map), maxZoom })?.zoom ?? maxZoom;
  map.flyTo({ center, zoom, duration: FLIGHT_MS });
}

/** Flies to show all of `bounds`, but no further out than `minZoom`, where tiles may end. */
export function fit(map: Map, bounds: Bounds, { minZoom = 0, maxZoom = 16 } = {}): void {
  const box = boxOf(map, bounds);
  if (!box) return;
  const [lon, lat] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
  const padding = paddingOf(map);
  const whole = map.cameraForBounds(box, { padding, maxZoom });
  const isTooFar = (whole?.zoom ?? -Infinity) < minZoom;
  const camera = isTooFar ? map.cameraForBounds([lon, lat, lon, lat], { padding, maxZoom: minZoom }) : whole;
  // There is no camera when the map is smaller than its padding.
  map.flyTo({ center: [lon, lat], zoom: minZoom, ...camera, duration: FLIGHT_MS });
}
