// What tools leave beside a tree of tiles to describe it.
import type { ObjectStore } from '#libs/platform/storage';
import { decodeText } from '#libs/core/text';
import { flipRow, type TileGrid } from '#libs/geo/tile';
import { earthProjectionOf } from '#libs/geo/tile-grid';
import { isRecord, parseBounds, parseJsonOrNothing, type RawMetadata } from '../archive/metadata.js';
import type { TileFile } from './layout.js';

const JSON_FILES = ['metadata.json', 'tiles.json', 'tile.json'];

/** gdal2tiles writes it only beside TMS tiles. */
export const TMS_FILE = 'tilemapresource.xml';

export interface Description {
  raw: RawMetadata;
  warnings: string[];
  /** Changes when the file is written again. */
  stamp: string;
  isJson?: boolean;
}

function fromTileMapResource(xml: string): RawMetadata {
  const bounds = ['minx', 'miny', 'maxx', 'maxy'].map((side) => new RegExp(`\\b${side}="([^"]*)"`).exec(xml)?.[1]);
  return { scheme: 'tms', bounds };
}

export async function readDescription(store: ObjectStore, name: string): Promise<Description> {
  for (const key of [...JSON_FILES, TMS_FILE]) {
    const info = await store.stat(key);
    const file = info && (await store.get(key));
    if (!file) continue;
    const text = decodeText(file.data);
    const stamp = `${info.modifiedMs} ${text}`;
    const raw = key === TMS_FILE ? fromTileMapResource(text) : parseJsonOrNothing(text);
    if (!isRecord(raw)) {
      return { raw: {}, stamp, warnings: [`${key} of ${name} is not a JSON object, and is ignored. Correct it.`] };
    }
    // Exports of MBTiles keep their `json` row as it was.
    const inner = parseJsonOrNothing(raw.json) ?? raw.json;
    return { raw: isRecord(inner) ? { ...inner, ...raw } : raw, stamp, warnings: [], isJson: key !== TMS_FILE };
  }
  return { raw: {}, stamp: '', warnings: [] };
}

/** Exports often keep the `scheme` of their archive, so a file that fits the bounds only one way round decides. */
export function countsRowsFromSouth(raw: RawMetadata, { z, row }: TileFile, grid?: TileGrid): boolean {
  const bounds = parseBounds(raw.bounds);
  const ranges = (bounds && earthProjectionOf(grid)?.tileRanges(bounds, z)) ?? [];
  const fits = (y: number) => ranges.some(({ minY, maxY }) => y >= minY && y <= maxY);
  const fitsFlipped = fits(flipRow(z, row, grid));
  return fitsFlipped === fits(row) ? raw.scheme === 'tms' : fitsFlipped;
}
