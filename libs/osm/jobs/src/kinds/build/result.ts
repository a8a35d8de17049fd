import fs from 'node:fs/promises';
import path from 'node:path';
import { fileNameOf } from '#libs/platform/config';
import { IndexFile } from '#libs/search/gazetteer';
import type { Summary } from '#libs/platform/jobs';
import { describeSummary, type BuildSummary } from '#libs/osm/tiler';
import type { Step } from '../kind.js';
import { publishVersion } from '../publish-version.js';
import type { BuildSpec } from './request.js';

export const SEARCH_FILE = 'search.sqlite';
/** What the profile writes. */
export const SIDE_FOLDER = 'side';

/** All that is in it becomes the version's files. */
export const resultFolderOf = ({ scratch }: Step<BuildSpec>) => path.join(scratch, 'result');

/** Where the tiler is to leave its state. Undefined unless the build keeps one. */
export function stateFolderOf({ spec, settings, scratch }: Step<BuildSpec>): string | undefined {
  const isFollowed = settings.config.build.tilesets.some(({ id, follow }) => follow && id === spec.tileset);
  return spec.state || spec.follow || (isFollowed && spec.input.length === 1) ? path.join(scratch, 'state') : undefined;
}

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
  const { tileset, extract_stamp: extractStamp, promote, input } = step.spec;
  for (const line of describeSummary(built)) step.log(line);
  const files = await filesIn(resultFolderOf(step));
  const search = SEARCH_FILE in files ? SEARCH_FILE : undefined;
  if (search) (await IndexFile.open(files[search]!)).close();
  return publishVersion(
    step,
    { tileset, extractStamp, files, search, summary: { inputs: input.map(fileNameOf), ...summaryOf(built) } },
    promote,
  );
}
