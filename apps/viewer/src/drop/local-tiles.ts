// Lets MapLibre ask for tiles that exist only in this browser, by URLs such as `dropped://3/{z}/{x}/{y}`.
import { addProtocol } from 'maplibre-gl';

export type TileReader = (z: number, x: number, y: number) => Promise<ArrayBuffer | undefined>;

const PROTOCOL = 'dropped';
const readers = new Map<number, TileReader>();
let lastId = 0;

addProtocol(PROTOCOL, async ({ url }) => {
  const [id = 0, z = 0, x = 0, y = 0] = url.slice(`${PROTOCOL}://`.length).split('/').map(Number);
  return { data: (await readers.get(id)?.(z, x, y)) ?? new ArrayBuffer(0) };
});

export function offerTiles(read: TileReader): { tiles: string[]; withdraw: () => void } {
  const id = ++lastId;
  readers.set(id, read);
  return { tiles: [`${PROTOCOL}://${id}/{z}/{x}/{y}`], withdraw: () => void readers.delete(id) };
}
