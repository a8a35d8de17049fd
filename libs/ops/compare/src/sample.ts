import { formatCoord, MAX_ZOOM, type TileCoord } from '#libs/geo/tile';
import { checkedGrid, tileNear } from '#libs/geo/tile-grid';
import type { Json } from './server.js';

const numbersIn = (value: unknown, least: number) =>
  Array.isArray(value) && value.length >= least && value.every((one) => Number.isFinite(one))
    ? (value as number[])
    : undefined;

/**
 * Visits at most `most` tiles, the same in every run. It goes down through tiles that have data, as most others are
 * empty, and also tries a corner of the world and the zoom after the last. `visit` says whether a tile has data.
 */
export async function sampleTiles(
  tileJson: Json,
  most: number,
  visit: (coord: TileCoord) => Promise<boolean>,
): Promise<void> {
  const zoomOf = (value: unknown, fallback: number) =>
    Math.max(0, Math.min(MAX_ZOOM, Number.isInteger(Number(value ?? NaN)) ? Number(value) : fallback));
  const [minzoom, maxzoom] = [zoomOf(tileJson.minzoom, 0), zoomOf(tileJson.maxzoom, 22)];
  const [west = -180, south = -85, east = 180, north = 85] = numbersIn(tileJson.bounds, 4) ?? [];
  const [lon = (west + east) / 2, lat = (south + north) / 2] = numbersIn(tileJson.center, 2) ?? [];
  const grid = tileJson.tileGrid ? checkedGrid(tileJson.tileGrid) : undefined;
  const tileAt = (place: [number, number], z: number) => tileNear(place, z, grid);
  const seen = new Set<string>();
  const found: TileCoord[] = [];
  const look = async (coord: TileCoord) => {
    if (seen.size >= most || seen.has(formatCoord(coord))) return;
    seen.add(formatCoord(coord));
    if ((await visit(coord)) && coord.z < maxzoom) found.push(coord);
  };

  await look(tileAt([lon, lat], minzoom));
  if (tileJson.maxzoom != null && maxzoom < MAX_ZOOM) await look(tileAt([lon, lat], maxzoom + 1));
  await look({ z: maxzoom, x: 0, y: 0 });
  for (const share of [1, 0.5, 0.75, 0.25])
    await look(tileAt([lon, lat], Math.round(minzoom + share * (maxzoom - minzoom))));
  for (const corner of [
    [west, south],
    [east, north],
    [west, north],
    [east, south],
  ] as [number, number][])
    await look(tileAt(corner, minzoom));
  // The newest and the oldest by turns, so that both deep and shallow zooms are seen.
  for (let turn = 0; found.length > 0 && seen.size < most; turn++) {
    const { z, x, y } = (turn % 3 === 2 ? found.shift() : found.pop())!;
    for (const child of [0, 1, 2, 3]) await look({ z: z + 1, x: 2 * x + (child & 1), y: 2 * y + (child >> 1) });
  }
}
