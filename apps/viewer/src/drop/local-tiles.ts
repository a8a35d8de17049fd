// Lets MapLibre ask for tiles that exist only in this browser, by URLs such as `dropped://3/{z}/{x}/{y}`.
import { addProtocol } from 'maplibre-gl';
import type { TileGrid } from '#libs/geo/tile-grid';

export type TileReader = (z: number, x: number, y: number, grid?: TileGrid) => Promise<ArrayBuffer | undefined>;

const PROTOCOL = 'dropped';
const readers = new Map<number, TileReader>();
let lastId = 0;

addProtocol(PROTOCOL, async ({ url }) => {
  const [path = '', query] = url.slice(`${PROTOCOL}://`.length).split('?');
  const [id = 0, z = 0, x = 0, y = 0] = path.split('/').map(Number);
  const grid = query ? (JSON.parse(decodeURIComponent(query)) as TileGrid) : undefined;
  return { data: (await readers.get(id)?.(z, x, y, grid)) ?? new ArrayBuffer(0) };
});

/** Has the reader of offered tiles told of a grid. */
export const onGrid = (url: string, grid: TileGrid) => `${url}?${encodeURIComponent(JSON.stringify(grid))}`;

export function offerTiles(read: TileReader): { tiles: string[]; withdraw: () => void } {
  const id = ++lastId;
  readers.set(id, read);
  return { tiles: [`${PROTOCOL}://${id}/{z}/{x}/{y}`], withdraw: () => void readers.delete(id) };
}
