import fs from 'node:fs/promises';
import path from 'node:path';
import { IndexFile } from '#libs/gazetteer';
import type { Summary } from '#libs/jobs';
import { openStore, storageUrlOf } from '#libs/storage';
import { describeSummary, type BuildSummary } from '#libs/tiler';
import { publish, TilesetStore, versionName } from '#libs/tilesets';
import type { Step } from '../kind.js';
import type { BuildSpec } from './request.js';

export const TILES_FILE = 'tiles.pmtiles';
export const SEARCH_FILE = 'search.sqlite';
/** What the profile writes. */
export const SIDE_FOLDER = 'side';

/** All that is in it becomes the version's files. */
export const resultFolderOf = ({ scratch }: Step<BuildSpec>) => path.join(scratch, 'result');

/** Regular files, by their paths from `folder` with forward slashes. */
export async function filesIn(folder: string): Promise<Record<string, string>> {
  const entries = await fs.readdir(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile()).map((entry) => path.join(entry.parentPath, entry.name));
  return Object.fromEntries(files.sort().map((file) => [path.relative(folder, file).replaceAll(path.sep, '/'), file]));
}

function summaryOf(built: BuildSummary): Summary {
  const { nodes, ways, relations, features, skipped, repaired, tiles, bounds } = built;
  return {
    ...{ nodes, ways, relations, features, skipped, repaired, tiles, bounds },
    tile_bytes: built.tileBytes,
    minzoom: built.minZoom,
    maxzoom: built.maxZoom,
    search_entries: built.searchEntries,
  };
}

/** Publishes the result folder, and gives the job's summary. */
export async function publishResult(step: Step<BuildSpec>, built: BuildSummary): Promise<Summary> {
  const { spec, jobId, createdAt: requestedAt } = step;
  const { config } = step.settings;
  for (const line of describeSummary(built)) step.log(line);

  const { tileset } = spec;
  const version = versionName(requestedAt, jobId);
  const files = await filesIn(resultFolderOf(step));
  const search = SEARCH_FILE in files ? SEARCH_FILE : undefined;
  if (search) (await IndexFile.open(files[search]!)).close();
  const summary = summaryOf(built);
  const draft = {
    tileset,
    version,
    requestedAt,
    jobId,
    extractStamp: spec.extract_stamp,
    files,
    tiles: TILES_FILE,
    search,
    summary,
  };
  const store = new TilesetStore(await openStore(storageUrlOf(config)), step.events);
  const { heldBecause, deleted } = await publish(store, draft, {
    promote: spec.promote,
    holdBelowRatio: config.build.hold_below_ratio,
    keepVersions: config.build.keep_versions,
    beforeStoring: () => step.commit(),
  });

  if (deleted.length > 0) step.log(`Deleted old versions: ${deleted.join(', ')}.`);
  const outcome = heldBecause
    ? `Version ${version} of ${tileset} is held, because ${heldBecause}. Look at /data/${encodeURIComponent(tileset)}@${version}.json, and promote it if it is right.`
    : `Version ${version} of ${tileset} is live.`;
  return { tileset, version, promoted: !heldBecause, held_because: heldBecause, outcome, ...summary };
}
