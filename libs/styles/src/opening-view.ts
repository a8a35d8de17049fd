import { latToWorldY, worldYToLat, type TileMetadata } from '#libs/tile';

/** Where a map of a tileset should open: at its own centre, or else with its bounds in a window of about 1000 px. */
export function openingView({ center, bounds, minzoom, maxzoom }: TileMetadata): {
  center?: [number, number];
  zoom?: number;
} {
  if (!bounds) return center ? { center: [center[0], center[1]], zoom: center[2] } : {};
  const [west, south, east, north] = bounds;
  const spanDegrees = east - west + (west > east ? 360 : 0);
  const [top, bottom] = [latToWorldY(north), latToWorldY(south)];
  const fitted = 1 - Math.log2(Math.max(spanDegrees / 360, bottom - top, 1e-9));
  // Tools that were given no centre write 0,0 or zoom 0, wherever the data is.
  const isMeant = center && center[2] >= fitted - 2 && center[1] >= south && center[1] <= north;
  const zoom = Math.max(minzoom, Math.min(isMeant ? center[2] : Math.round(fitted * 10) / 10, maxzoom + 1));
  if (isMeant) return { center: [center[0], center[1]], zoom };
  return { center: [((west + spanDegrees / 2 + 540) % 360) - 180, worldYToLat((top + bottom) / 2)], zoom };
}
