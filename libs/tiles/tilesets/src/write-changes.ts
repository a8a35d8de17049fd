import { createWriteStream } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { sniffCompression, type TileCoord, type TileMetadata } from '#libs/geo/tile';
import { ChangeLog, TileTable } from '#libs/tiles/history';
import { CHANGE_LOG, CHANGED_TILES, CHANGES_INDEX, readIndex, readLog, type Locate } from './changes.js';
import { layersOf, type Layer, type Manifest } from './layout.js';

/** A tile's bytes as an archive would store them, or undefined for one that is gone. */
export type ChangedTile = readonly [TileCoord, Uint8Array | undefined];
type ChangedTiles = Iterable<ChangedTile> | AsyncIterable<ChangedTile>;

const VERIFIED_TILES = 4;
const WRITE_BUFFER_BYTES = 4 * 2 ** 20;

/** Each version has its own index and log, so later ones do not need those. */
function layersUnder(parent: Manifest): Layer[] {
  return layersOf(parent).map(({ version, files }) => ({
    version,
    files: files.filter(({ name }) => name !== CHANGES_INDEX && name !== CHANGE_LOG),
  }));
}

/** Writes into `folder` the log of a version that shares no tiles with another. */
export function beginLog(folder: string): Promise<void> {
  return fs.writeFile(path.join(folder, CHANGE_LOG), ChangeLog.begin().encode());
}

/** Writes into `folder` the files of a version that differs from `parent` in `tiles`. It reads no archive. */
export async function writeChanges(
  folder: string,
  parent: Manifest,
  locate: Locate,
  { tiles, metadata }: { tiles: ChangedTiles; metadata: TileMetadata },
): Promise<{ over: Layer[]; changedTiles: number; changedBytes: number }> {
  const over = layersUnder(parent);
  const rows: [TileCoord, layer: number, offset: number, length: number][] = [];
  const samples: [TileCoord, Uint8Array][] = [];
  let changedBytes = 0;
  async function* bodies(): AsyncIterable<Uint8Array> {
    for await (const [coord, data] of tiles) {
      rows.push([coord, over.length, changedBytes, data?.length ?? 0]);
      if (!data?.length) continue;
      changedBytes += data.length;
      samples[rows.length % VERIFIED_TILES] = [coord, data];
      yield data;
    }
  }
  const file = path.join(folder, CHANGED_TILES);
  await pipeline(bodies(), createWriteStream(file, { highWaterMark: WRITE_BUFFER_BYTES }));
  if (changedBytes === 0) await fs.rm(file);

  for (const [coord, data] of samples.flatMap((sample) => [sample])) {
    const { verifyTile } = await import('./verify.js');
    await verifyTile(coord, metadata.format, async () => ({ data, compression: sniffCompression(data) ?? 'identity' }));
  }
  const index = (await readIndex(parent, locate)).with(TileTable.of(3, rows));
  await fs.writeFile(path.join(folder, CHANGES_INDEX), index.encode());
  const log = (await readLog(parent, locate)).after(rows.map(([coord]) => coord));
  await fs.writeFile(path.join(folder, CHANGE_LOG), log.encode());
  return { over, changedTiles: rows.length, changedBytes };
}
