import { hash } from 'node:crypto';
import fs from 'node:fs/promises';
import { isUrl, type Config } from '#libs/platform/config';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { isFinished, type JobRecord } from '#libs/platform/jobs';
import { checkTilesetId, sha256Of } from '#libs/tiles/tilesets';
import type { BuildSpec } from './kinds/build/request.js';
import type { BuildStores } from './stores.js';

export type Extract = Config['build']['extracts'][number];

/** Reading a larger file would slow every start, so its size and modification time stand for its content. */
const MAX_HASHED_BYTES = 128 * 2 ** 20;

/** A URL stands for itself: what is behind it may change daily, and only a schedule fetches that. */
async function identityOf(file: string): Promise<string> {
  if (isUrl(file)) return file;
  try {
    const { size, mtimeMs } = await fs.stat(file);
    return size <= MAX_HASHED_BYTES ? await sha256Of(file) : `${size} ${mtimeMs}`;
  } catch (cause) {
    const message = `Cannot read ${file} (${messageOf(cause)}). Check its path.`;
    throw new TilewrightError('invalid', 'input_not_found', message, { cause });
  }
}

/** Changes when the extract, its profile or its grid does, and when it begins to follow, for which it needs a state. */
async function extractStampOf(extract: Extract, { build }: Config): Promise<string> {
  const profile = build.profiles.find(({ id }) => id === extract.profile);
  const files = [extract.path, profile?.process, profile?.config].filter((file) => file !== undefined);
  const identities = await Promise.all(files.map(identityOf));
  return hash(
    'sha256',
    JSON.stringify([
      extract.profile,
      ...identities,
      ...(extract.follow ? ['state'] : []),
      ...(extract.tile_grid ? [extract.tile_grid] : []),
    ]),
  ).slice(0, 32);
}

export async function extractSpecOf(extract: Extract, config: Config): Promise<BuildSpec> {
  const { id: tileset, path, profile } = extract;
  const stamp = await extractStampOf(extract, config);
  const state = extract.follow ? { state: true } : {};
  return {
    tileset,
    input: [path],
    profile,
    ...state,
    ...(extract.tile_grid && { tile_grid: extract.tile_grid }),
    search: true,
    promote: 'always',
    extract_stamp: stamp,
  };
}

/** Gives the job that builds an extract, or undefined if its tileset is up to date. */
export async function submitIfChanged(
  { jobs, tilesets }: BuildStores,
  extract: Extract,
  config: Config,
): Promise<JobRecord | undefined> {
  const spec = await extractSpecOf(extract, config);
  const { tileset, extract_stamp: stamp } = spec;
  const { versions, live } = await tilesets.state(checkTilesetId(tileset));
  // An operator may since have rolled back, or promoted another build. A restart does not undo that.
  if (live && versions.find(({ extractStamp }) => extractStamp)?.extractStamp === stamp) return undefined;

  // Replicas that start together agree on one job.
  let idempotencyKey = JSON.stringify([spec, versions[0]?.version]);
  for (;;) {
    const { job } = await jobs.submit({ kind: 'build', subject: tileset, spec }, { idempotencyKey });
    if (!isFinished(job)) return job;
    if (job.state !== 'succeeded') return jobs.retry(job.id);
    // Either another replica has just built it, or its result was deleted.
    const version = String(job.summary?.version);
    if (await tilesets.manifest(tileset, version)) return undefined;
    idempotencyKey = `after ${job.id}`;
  }
}
