// What others read of a state: its facts, its changes, and its whole archive.
import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '#libs/core/errors';
import { SqliteError } from '#libs/core/sqlite';
import { formatCoord, type TileCoord, type TileMetadata } from '#libs/geo/tile';
import type { Replication } from '#libs/osm/reader';
import { Archive, metadataOf } from '../archive.js';
import type { BuildContext } from '../context.js';
import { takePackets } from '../stages/packets.js';
import type { BuildSummary } from '../summary.js';
import { PacketWriter, tilesOfPacket } from '../tiles/packet.js';
import { Exchange } from '../work/exchange.js';
import { ChangesFile, type Facts } from './changes-file.js';
import { badState, baseFolderOf, CHANGES_FILE, MANIFEST_FILE, readManifest } from './manifest.js';
import { indexChangesSince } from './place-changes.js';

import type { ChangedTile } from './stale-cells.js';
import { outputCoordOf, outputScopeOf } from '../grid.js';

export interface StateInfo extends Omit<BuildSummary, 'seconds' | 'spilledBytes'> {
  /** It changes when the state is built again. */
  baseId: string;
  revision: number;
  replication: Replication;
  /** The archive's. */
  metadata: TileMetadata;
  hasSearch: boolean;
  /** All of the state, by their paths from its folder. */
  files: string[];
}

export interface StateChanges {
  /** No bytes stand for a tile that is gone. */
  tiles: Iterable<[TileCoord, Uint8Array | undefined]>;
  index: ReturnType<typeof indexChangesSince>;
  /** Both are read from the state as they are used. */
  close(): void;
}

function openState(folder: string) {
  const manifest = readManifest(folder);
  const base = baseFolderOf(folder, manifest);
  const file = path.join(base, CHANGES_FILE);
  if (!fs.existsSync(file))
    throw badState(folder, `lacks ${path.relative(folder, file)}. Copy all of it, or build it again`);
  let changes: ChangesFile | undefined;
  try {
    changes = ChangesFile.open(file);
    return { manifest, base, changes, facts: changes.facts() };
  } catch (error) {
    changes?.close();
    throw error instanceof SqliteError ? badState(folder, `cannot be read: ${messageOf(error)}`) : error;
  }
}

/** The count of search entries is left out while the index is behind. */
function summaryOf({ summary, revision, indexRevision }: Facts): Facts['summary'] {
  return { ...summary, searchEntries: revision === indexRevision ? summary.searchEntries : undefined };
}

export function readState(folder: string): StateInfo {
  const { manifest, base, changes, facts } = openState(folder);
  changes.close();
  const { plan, totals, revision, summary } = facts;
  const { bounds, minZoom, maxZoom } = outputScopeOf(plan);
  return {
    ...{ ...summaryOf(facts), tiles: totals.tiles, tileBytes: totals.bytes, bounds, minZoom, maxZoom },
    ...{ baseId: manifest.baseId, revision, replication: summary.replication ?? {}, hasSearch: manifest.hasSearch },
    metadata: metadataOf(plan, totals.fields, summary.replication),
    files: [...fs.readdirSync(base).map((name) => `${path.basename(base)}/${name}`), MANIFEST_FILE],
  };
}

/** What differs between a revision of this base and the latest. */
export function changesSince(folder: string, revision: number): StateChanges {
  const { changes, facts } = openState(folder);
  if (facts.plan.hasWorld || revision < facts.baseRevision) {
    changes.close();
    throw badState(
      folder,
      facts.plan.hasWorld
        ? 'was built with the world, so only its whole archive can be had'
        : `was built again after revision ${revision}`,
    );
  }
  function* tiles(): Generator<[TileCoord, Uint8Array | undefined]> {
    for (const { data, ...coord } of changes.rows<ChangedTile>(
      'SELECT z, x, y, data FROM tiles WHERE revision > ?',
      revision,
    ))
      yield [outputCoordOf(facts.plan, coord), data ?? undefined];
  }
  return { tiles: tiles(), index: indexChangesSince(changes, revision), close: () => changes.close() };
}

function patched(packet: Uint8Array, changed: ChangedTile[]): Uint8Array {
  const tiles = new Map(
    [...tilesOfPacket(packet)].map(([coord, data]): [string, ChangedTile] => [formatCoord(coord), { ...coord, data }]),
  );
  for (const tile of changed) tiles.set(formatCoord(tile), tile);
  const result = new PacketWriter();
  for (const tile of [...tiles.values()].sort((a, b) => a.z - b.z || a.y - b.y || a.x - b.x))
    if (tile.data) result.add(tile, tile.data);
  return result.finish();
}

/** The tiles go in the order of a full build, so the archive is the same as that one's. */
export async function writeArchive(folder: string, output: string, context: BuildContext): Promise<BuildSummary> {
  const { base, changes, facts } = openState(folder);
  try {
    const keys = changes.numbers('SELECT DISTINCT cell FROM tiles ORDER BY cell');
    const changedIn = changes.sql<ChangedTile>('SELECT z, x, y, data FROM tiles WHERE cell = ?');
    return await Archive.write(output, facts.plan, context, async (archive) => {
      let next = 0;
      const add = async (packet: Uint8Array, key: number) => {
        while (keys[next]! < key) await archive.add(patched(new Uint8Array(), changedIn.all(keys[next++])));
        await archive.add(keys[next] === key ? patched(packet, changedIn.all(keys[next++])) : packet);
      };
      await takePackets(new Exchange({ folder: base }), add, { signal: context.options.signal });
      await add(new Uint8Array(), Infinity);
      return archive.finish({ ...summaryOf(facts), spilledBytes: 0 }, facts.totals);
    });
  } finally {
    changes.close();
  }
}
