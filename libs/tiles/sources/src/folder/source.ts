// Tiles stored one to a file as `{z}/{x}/{y}.ext`, in a folder or under an S3 prefix.
import fs from 'node:fs/promises';
import { openStore, type ObjectStore } from '#libs/platform/storage';
import type { TileCoord, TileGrid, TileRange } from '#libs/geo/tile';
import { describeArchive } from '../archive/contents.js';
import { parseGrid } from '../archive/grid.js';
import { fileFailure, sourceUnsupported } from '../failures.js';
import { isRemote, localPathOf, nameOfLocation } from '../location.js';
import { throttledCheck } from '../recheck.js';
import type { ListsTiles, OpenSource, TileOptions, TileSource } from '../source.js';
import { versionOf, versionOnGrid } from '../version.js';
import { countsRowsFromSouth, readDescription } from './description.js';
import {
  columnsIn,
  filesInColumn,
  formatNameOf,
  GRID_ENDING,
  isTile,
  keyOf,
  sampleColumn,
  zoomsIn,
  type TileFile,
} from './layout.js';
import { addressingOf, rowMapping } from './addressing.js';

interface Settings {
  scheme?: 'xyz' | 'tms';
  cache_ttl_secs?: number;
}

/** Nothing shows that one file among millions has been replaced, so tiles are not cached for long. */
const DEFAULT_TTL_SECS = 60;

async function openTree(location: string, name: string): Promise<ObjectStore> {
  if (isRemote(location)) return openStore(location);
  const folder = localPathOf(location);
  await fs.access(folder, fs.constants.R_OK).catch((error: unknown) => {
    throw fileFailure(name, error);
  });
  if ((await fs.stat(folder)).isDirectory()) return openStore(folder);
  throw sourceUnsupported(name, 'is not a folder. Give the folder that holds one folder for each zoom.');
}

/** What can be known of the whole tree without walking it. */
async function outlineOf(store: ObjectStore, name: string) {
  const [zooms, description] = await Promise.all([zoomsIn(store), readDescription(store, name)]);
  return { zooms, description, stamp: versionOf(zooms.join(), description.stamp) };
}

/** A column from the lowest zoom, the middle one and the highest. */
async function sampleFiles(store: ObjectStore, zooms: number[], grid?: TileGrid): Promise<TileFile[][]> {
  const chosen = new Set([0, 0.5, 1].flatMap((share) => zooms[Math.floor(share * (zooms.length - 1))] ?? []));
  return Promise.all([...chosen].map((z) => sampleColumn(store, z, grid)));
}

export const open: OpenSource = async (spec, options) => {
  const { scheme, cache_ttl_secs: cacheTtlSecs = DEFAULT_TTL_SECS } = spec as Settings;
  const name = nameOfLocation(spec.path);
  const store = await openTree(spec.path, name);
  const { zooms: folders, description, stamp } = await outlineOf(store, name);
  const addressing = await addressingOf(store, { name, zooms: folders, description }, spec);
  const { grid, zoomOffset } = addressing;
  const zooms = folders.filter((folder) => folder >= zoomOffset);
  const columns = await sampleFiles(store, zooms, grid);
  const samples = columns.map((files) => files.filter(isTile)).flatMap((tiles) => tiles[tiles.length >> 1] ?? []);
  const deepest = samples.at(-1);
  if (!deepest) throw sourceUnsupported(name, 'holds no tiles. They must be files such as 3/4/2.png or 3/4/2.pbf.');

  // Some trees mix PNG and JPEG.
  const endings = [
    ...new Set(
      columns
        .flat()
        .filter(isTile)
        .map(({ ending }) => ending),
    ),
  ];
  const isTms = scheme ? scheme === 'tms' : (addressing.isTms ?? countsRowsFromSouth(description.raw, deepest, grid));
  const { rowOf, yOf } = rowMapping(addressing, isTms);
  const contents = await describeArchive({
    name,
    raw: { format: formatNameOf(deepest.ending), ...description.raw },
    tileGrid: grid,
    bounds: addressing.bounds,
    minzoom: zooms[0]! - zoomOffset,
    maxzoom: zooms.at(-1)! - zoomOffset,
    samples: (await Promise.all(samples.map((file) => store.get(keyOf(file))))).flatMap((file) => file?.data ?? []),
  });

  async function read(coord: TileCoord, ending: string, options?: TileOptions): Promise<Uint8Array | undefined> {
    options?.signal?.throwIfAborted();
    return (await store.get(keyOf({ z: coord.z + zoomOffset, x: coord.x, row: rowOf(coord), ending })))?.data;
  }

  async function getGrid(coord: TileCoord, options?: TileOptions) {
    const data = await read(coord, GRID_ENDING, options);
    return data && parseGrid(coord, data);
  }

  const source: TileSource & ListsTiles = {
    metadata: contents.metadata,
    version: versionOnGrid(versionOf(spec.path, stamp, String(isTms)), grid),
    warnings: [...description.warnings, ...addressing.warnings, ...contents.warnings],
    cacheTtlSecs,
    openFiles: 0,
    async getTile(coord, options) {
      for (const ending of endings) {
        const data = await read(coord, ending, options);
        if (data) return contents.toTile(coord, data);
      }
      return undefined;
    },
    getGrid: columns.flat().some(({ ending }) => ending === GRID_ENDING) ? getGrid : undefined,
    async *listTiles({ z, minX, minY, maxX, maxY }: TileRange) {
      for (const x of await columnsIn(store, z + zoomOffset, grid)) {
        if (x < minX || x > maxX) continue;
        const files = (await filesInColumn(store, z + zoomOffset, x, grid)).filter(({ ending }) =>
          endings.includes(ending),
        );
        const rows = [...new Set(files.map(({ row }) => yOf(z, row)))].filter((y) => y >= minY && y <= maxY);
        if (rows.length > 0) yield rows.map((y) => ({ z, x, y }));
      }
    },
    isCurrent: throttledCheck(async () => (await outlineOf(store, name)).stamp === stamp, options),
    async close() {},
  };
  return source;
};
