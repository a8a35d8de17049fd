// Writes tiles one to a file, as `{z}/{x}/{y}.ext`, with `metadata.json` above them and UTFGrids beside them.
import { TilewrightError } from '#libs/core/errors';
import { decodeText } from '#libs/core/text';
import {
  decompress,
  exportedMetadata,
  gzip,
  isVectorFormat,
  MAX_ZOOM,
  mediaTypeOf,
  parseTileFormat,
  type TileCoord,
  type TileMetadata,
} from '#libs/geo/tile';
import { unlessWebMercator } from '#libs/geo/tile-grid';
import { joinMetadata } from '../archive/join-metadata.js';
import { isRecord, parseJsonOrNothing, tidyMetadata } from '../archive/metadata.js';
import { isRemote, nameOfLocation, splitTileTemplate } from '../location.js';
import type { CreateSink } from '../sink.js';
import { checkSameFormat, checkSameGrid } from '../writing/existing.js';
import { checkHoldsTile, writeFailure } from '../writing/failures.js';
import { openFileTree, type FileTree } from './file-tree.js';
import { gdalKeysOf, gridOfStored } from '../tile-grid.js';

const METADATA_FILE = 'metadata.json';
const JSON_TYPE = { contentType: 'application/json' };

async function readMetadata(tree: FileTree): Promise<TileMetadata | undefined> {
  const bytes = await tree.read(METADATA_FILE);
  const raw = bytes && parseJsonOrNothing(decodeText(bytes));
  if (!isRecord(raw)) return undefined;
  const format = parseTileFormat(String(raw.format));
  return (
    format && tidyMetadata(raw, { format, minzoom: 0, maxzoom: MAX_ZOOM, tileGrid: gridOfStored(raw, METADATA_FILE) })
  );
}

export const create: CreateSink = async (location, { format, compression: wanted, keepsExisting, tileGrid }) => {
  const { root, ending = `.${format}` } = splitTileTemplate(location);
  const name = nameOfLocation(root);
  if (!format) throw new TilewrightError('invalid', 'format_needed', `Give the format of the tiles of ${name}.`);
  if (/[{}]/.test(root + ending) || ending.includes('/')) {
    const message = `A folder of tiles is laid out as {z}/{x}/{y}. End its path with that, or leave the template out.`;
    throw new TilewrightError('invalid', 'invalid_template', message);
  }
  // S3 tells clients how an object is packed. A plain web server does not, so its files must be readable as they are.
  const isPacked = ending.endsWith('.gz') || (isRemote(root) && isVectorFormat(format));
  const compression = wanted ?? (isPacked ? 'gzip' : 'identity');
  const headers = { contentType: mediaTypeOf(format), contentEncoding: compression === 'gzip' ? 'gzip' : undefined };
  const explain = (error: unknown) => Promise.reject(writeFailure(name, error));

  const tree = await openFileTree(root).catch(explain);
  const existing = () => (keepsExisting ? readMetadata(tree).catch(explain) : undefined);
  const before = await existing();
  checkSameFormat(root, before?.format ?? format, format);
  if (before) checkSameGrid(root, before.tileGrid, tileGrid);

  function stemOf(coord: TileCoord): string {
    checkHoldsTile(name, coord, MAX_ZOOM, tileGrid);
    return `${coord.z}/${coord.x}/${coord.y}`;
  }

  return {
    async putTile(coord, tile) {
      const key = stemOf(coord) + ending;
      let { data } = tile;
      if (tile.compression !== compression) {
        data = await decompress(tile);
        if (compression === 'gzip' && data.length > 0) ({ data } = await gzip(data));
      }
      if (data.length > 0) await tree.write(key, data, headers).catch(explain);
    },
    async putGrid(coord, grid) {
      await tree.write(`${stemOf(coord)}.grid.json`, JSON.stringify(grid), JSON_TYPE).catch(explain);
    },
    // Each file is in place once it is put.
    async flush() {},
    async finish(given) {
      const earlier = await existing();
      const joined = earlier ? joinMetadata(earlier, given) : given;
      const grid = unlessWebMercator(given.tileGrid ?? tileGrid);
      const tidied = tidyMetadata({ name, ...joined }, { ...joined, tileGrid: grid });
      const metadata = { ...exportedMetadata(tidied), ...(grid && gdalKeysOf(grid)), scheme: 'xyz' };
      await tree.write(METADATA_FILE, `${JSON.stringify(metadata, null, 2)}\n`, JSON_TYPE).catch(explain);
    },
    async abort() {},
  };
};
