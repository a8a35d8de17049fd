import type { Summary } from '#libs/platform/jobs';
import { openStore, storageUrlOf } from '#libs/platform/storage';
import { publish, publishStored, TilesetStore, versionName } from '#libs/tiles/tilesets';
import type { Draft, Publication, PublishOptions } from '#libs/tiles/tilesets';
import type { Step } from './kind.js';

export const TILES_FILE = 'tiles.pmtiles';

export type Result = Omit<Draft, 'version' | 'requestedAt' | 'jobId' | 'tiles'> & Partial<Pick<Draft, 'requestedAt'>>;

type Promote = PublishOptions['promote'];

export async function tilesetStoreOf({ settings, events }: Step<unknown>): Promise<TilesetStore> {
  return new TilesetStore(await openStore(storageUrlOf(settings.config)), events);
}

function optionsOf(step: Step<unknown>, promote: Promote): PublishOptions {
  const { build } = step.settings.config;
  return {
    promote,
    holdBelowRatio: build.hold_below_ratio,
    keepVersions: build.keep_versions,
    beforeStoring: () => step.commit(),
  };
}

function summaryOf(step: Step<unknown>, { manifest, heldBecause, deleted }: Publication): Summary {
  const { tileset, version, summary } = manifest;
  if (deleted.length > 0) step.log(`Deleted old versions: ${deleted.join(', ')}.`);
  const outcome = heldBecause
    ? `Version ${version} of ${tileset} is held, because ${heldBecause}. Look at /data/${encodeURIComponent(tileset)}@${version}.json, and promote it if it is right.`
    : `Version ${version} of ${tileset} is live.`;
  return { tileset, version, promoted: !heldBecause, held_because: heldBecause, outcome, ...summary };
}

/** Makes a job's result a version of its tileset, and gives the job's summary. */
export async function publishVersion(step: Step<unknown>, result: Result, promote: Promote): Promise<Summary> {
  const { jobId, createdAt } = step;
  const draft = { requestedAt: createdAt, ...result, version: versionName(createdAt, jobId), jobId, tiles: TILES_FILE };
  return summaryOf(step, await publish(await tilesetStoreOf(step), draft, optionsOf(step, promote)));
}

/** Goes on from where an earlier attempt had stored the job's version. Undefined if none had. */
export async function publishAgain(
  step: Step<unknown>,
  tileset: string,
  promote: Promote,
): Promise<Summary | undefined> {
  const store = await tilesetStoreOf(step);
  const stored = await store.manifest(tileset, versionName(step.createdAt, step.jobId));
  if (!stored) return undefined;
  await step.commit();
  return summaryOf(step, await publishStored(store, stored, optionsOf(step, promote)));
}
