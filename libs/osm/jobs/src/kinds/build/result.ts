import path from 'node:path';
import { messageOf } from '#libs/core/errors';
import { fileNameOf } from '#libs/platform/config';
import { IndexFile } from '#libs/search/gazetteer';
import type { Summary } from '#libs/platform/jobs';
import { describeSummary, type BuildSummary } from '#libs/osm/tiler';
import { beginLog } from '#libs/tiles/tilesets';
import { STATE_FOLDER, stateFilesIn } from '../../state/stored-state.js';
import { WorkerState } from '../../state/worker-state.js';
import type { Step } from '../kind.js';
import { publishVersion } from '../publish-version.js';
import { filesIn, SEARCH_FILE } from '../result-files.js';
import type { BuildSpec } from './request.js';

/** What the profile writes. */
export const SIDE_FOLDER = 'side';

/** All that is in it becomes the version's files. */
export const resultFolderOf = ({ scratch }: Step<BuildSpec>) => path.join(scratch, 'result');

/** Where the tiler is to leave its state. Undefined unless the build keeps one. */
export function stateFolderOf({ spec, settings, scratch }: Step<BuildSpec>): string | undefined {
  const isFollowed = settings.config.build.tilesets.some(({ id, follow }) => follow && id === spec.tileset);
  return spec.state || spec.follow || (isFollowed && spec.input.length === 1 && !spec.world)
    ? path.join(scratch, STATE_FOLDER)
    : undefined;
}

export function summaryOf(built: Omit<BuildSummary, 'seconds' | 'spilledBytes'>): Summary {
  const { nodes, ways, relations, features, skipped, repaired, tiles, bounds } = built;
  return {
    ...{ nodes, ways, relations, features, skipped, repaired, tiles, bounds },
    tile_bytes: built.tileBytes,
    minzoom: built.minZoom,
    maxzoom: built.maxZoom,
    search_entries: built.searchEntries,
  };
}

/** Publishes the result folder, with the state if the build keeps one, and gives the job's summary. */
export async function publishResult(step: Step<BuildSpec>, built: BuildSummary): Promise<Summary> {
  const { tileset, extract_stamp: extractStamp, promote, input, follow: follows } = step.spec;
  for (const line of describeSummary(built)) step.log(line);
  const { replication } = built;
  const profile = typeof step.spec.profile === 'string' ? step.spec.profile : undefined;
  const lineage = stateFolderOf(step)
    ? { builtAt: step.createdAt, profile, follows, completeAt: replication?.timestamp }
    : undefined;
  if (lineage) await beginLog(resultFolderOf(step));
  const files = {
    ...(await filesIn(resultFolderOf(step))),
    ...(lineage && (await stateFilesIn(step.scratch, !profile))),
  };
  const search = SEARCH_FILE in files ? SEARCH_FILE : undefined;
  if (search) (await IndexFile.open(files[search]!)).close();
  const summary = await publishVersion(
    step,
    {
      ...{ tileset, extractStamp, files, search, lineage, replication },
      summary: { inputs: input.map(fileNameOf), ...summaryOf(built) },
    },
    promote,
  );
  // That of a version which is held would take the place of the one that updates need.
  if (lineage && summary.promoted) {
    await WorkerState.use(step.settings.config, tileset, (state) =>
      state.adopt(step.scratch, String(summary.version), !profile),
    ).catch((error: unknown) => step.log(`The first update will have to fetch the state: ${messageOf(error)}`));
  }
  return summary;
}
