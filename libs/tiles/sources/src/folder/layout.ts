// Finds what a `{z}/{x}/{y}.ext` tree holds, with a few listings however large it is.
import type { ObjectStore } from '#libs/platform/storage';
import { matrixSize, MAX_ZOOM, parseTileFormat, type TileGrid } from '#libs/geo/tile';

/** `row` is as in the file's name, which may count from either pole. */
export interface TileFile {
  z: number;
  x: number;
  row: number;
  /** Such as `.png`, `.pbf.gz` or nothing. */
  ending: string;
}

export const GRID_ENDING = '.grid.json';

const WHOLE_NUMBER = /^(0|[1-9]\d*)$/;
const FILE_NAME = /^(0|[1-9]\d*)(\..*)?$/;
const MAX_COLUMNS_TRIED = 8;

export const keyOf = ({ z, x, row, ending }: TileFile): string => `${z}/${x}/${row}${ending}`;

/** Such as `pbf` for `.vector.pbf.gz`. */
export function formatNameOf(ending: string): string {
  return ending
    .replace(/\.(gz|br|zst)$/i, '')
    .split('.')
    .at(-1)!;
}

export function isTile({ ending }: TileFile): boolean {
  return ending === '' || parseTileFormat(formatNameOf(ending)) !== undefined;
}

/** The folders under `prefix` that are named by a number up to `max`, in order. */
export async function numberedFolders(store: ObjectStore, prefix: string, max: number): Promise<number[]> {
  const names = (await store.listFolders(prefix)).filter((name) => WHOLE_NUMBER.test(name));
  return names
    .map(Number)
    .filter((number) => number <= max)
    .sort((a, b) => a - b);
}

export const zoomsIn = (store: ObjectStore): Promise<number[]> => numberedFolders(store, '', MAX_ZOOM);

export const columnsIn = (store: ObjectStore, z: number, grid?: TileGrid): Promise<number[]> =>
  numberedFolders(store, `${z}/`, matrixSize(z, grid)[0] - 1);

/** Those that are not empty, by row. */
export async function filesInColumn(store: ObjectStore, z: number, x: number, grid?: TileGrid): Promise<TileFile[]> {
  const [, rows] = matrixSize(z, grid);
  const prefix = `${z}/${x}/`;
  const files = (await store.list(prefix)).flatMap(({ key, size }) => {
    const [, row, ending = ''] = FILE_NAME.exec(key.slice(prefix.length)) ?? [];
    return row && size > 0 && Number(row) < rows ? [{ z, x, row: Number(row), ending }] : [];
  });
  return files.sort((a, b) => a.row - b.row);
}

/** The files of one column that has tiles, from the middle of a zoom. */
export async function sampleColumn(store: ObjectStore, z: number, grid?: TileGrid): Promise<TileFile[]> {
  const columns = await columnsIn(store, z, grid);
  const middle = Math.floor(columns.length / 2);
  for (const x of [...columns.slice(middle), ...columns.slice(0, middle)].slice(0, MAX_COLUMNS_TRIED)) {
    const files = await filesInColumn(store, z, x, grid);
    if (files.some(isTile)) return files;
  }
  return [];
}
