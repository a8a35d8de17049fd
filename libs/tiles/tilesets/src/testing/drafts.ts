import fs from 'node:fs';
import path from 'node:path';
import { scratchFolder, tilePyramid, writePmtiles } from '#tools/testbed';
import { beginLog, CHANGE_LOG, publish, sizeOf, versionName, writeChanges } from '../index.js';

const requestedAt = (day) => new Date(Date.UTC(2030, 0, day)).toISOString();

export const versionOn = (day) => versionName(requestedAt(day), `job${day}`);

/** Publishes a version that was asked for on `day`, and whose tiles are labelled with that. */
export async function publishOn(
  store,
  tileset,
  day,
  { tiles = tilePyramid(2, `day ${day} `), extractStamp, takesUpdates, searchFile, replication, ...options } = {},
) {
  const folder = scratchFolder({ search: `index of day ${day}` });
  const files = {
    'tiles.pmtiles': writePmtiles(path.join(folder, 'tiles.pmtiles'), tiles),
    'search.sqlite': searchFile ?? path.join(folder, 'search'),
    ...(takesUpdates && { [CHANGE_LOG]: path.join(folder, CHANGE_LOG) }),
  };
  if (takesUpdates) await beginLog(folder);
  const names = { tiles: 'tiles.pmtiles', search: 'search.sqlite' };
  const draft = {
    tileset,
    version: versionOn(day),
    requestedAt: requestedAt(day),
    extractStamp,
    replication,
    lineage: takesUpdates ? { builtAt: requestedAt(day), completeAt: replication?.timestamp } : undefined,
    files,
    ...names,
    summary: {},
  };
  return publish(store, draft, { promote: 'auto', holdBelowRatio: 0.5, keepVersions: 10, ...options });
}

/** Publishes `tiles`, as `[coord, bytes or undefined]`, as changes over the live version. `share` scales its size. */
export async function updateOn(
  store,
  tileset,
  day,
  tiles,
  { share = 1, fill, parent: given, replication, ...options } = {},
) {
  const parent = await store.manifest(tileset, given ?? (await store.liveVersion(tileset)));
  const folder = scratchFolder();
  const metadata = { format: 'pbf', minzoom: 0, maxzoom: 2, name: `day ${day}` };
  const { over } = await writeChanges(folder, parent, store.locate, { tiles, metadata });
  await fill?.(folder);
  const draft = {
    ...{ tileset, version: versionOn(day), requestedAt: requestedAt(day), tiles: parent.tiles, search: parent.search },
    files: Object.fromEntries(fs.readdirSync(folder).map((name) => [name, path.join(folder, name)])),
    changes: { over, metadata, sizeBytes: Math.round(sizeOf(parent) * share) },
    lineage: { builtAt: parent.lineage.builtAt, parent: parent.version, isFollowed: !!replication },
    replication,
    summary: {},
  };
  return publish(store, draft, { promote: 'auto', holdBelowRatio: 0.5, keepVersions: 10, ...options });
}
