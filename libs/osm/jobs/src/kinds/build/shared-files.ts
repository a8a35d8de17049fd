// The first step of a build in parts fetches the profile, the water polygons and the QRank list. Later steps take them
// from the work store, so that all see the same, and only if they need them.
import path from 'node:path';
import { TilewrightError } from '#libs/core/errors';
import { isInside } from '#libs/core/http';
import type { ProfileChoice } from '#libs/osm/profile';
import { profileDigestOf, type Task } from '#libs/osm/tiler';
import type { Step } from '../kind.js';
import type { WorkFiles } from '../work-files.js';
import { namedProfile, submittedProfile } from './profile.js';
import { submittedFolderOf, type bringFiles } from './reading.js';
import type { BuildSpec } from './request.js';
import { filesIn } from '../result-files.js';

type BuildStep = Step<BuildSpec>;
type Files = Awaited<ReturnType<typeof bringFiles>>;

/** A path is from a step's scratch folder, or else one that every worker has. */
export interface SharedFiles {
  profileDigest: string;
  waterPolygons?: string;
  qrank?: string;
}

const PROFILE_LIST = 'profile-files';

export async function shareFiles(step: BuildStep, work: WorkFiles, files: Files): Promise<SharedFiles> {
  const share = async (file?: string) => {
    if (!file || !isInside(step.scratch, file)) return file && path.resolve(file);
    const name = path.relative(step.scratch, file).replaceAll(path.sep, '/');
    await work.put(name, file);
    return name;
  };
  if (files.sandbox) {
    const submitted = Object.entries(await filesIn(submittedFolderOf(step)));
    // By number, as a key cannot hold every name.
    for (const [i, [, file]] of submitted.entries()) await work.put(`profile/${i}`, file);
    await work.putJson(
      PROFILE_LIST,
      submitted.map(([name]) => name),
    );
  }
  const profileDigest = profileDigestOf(files.profile);
  return { profileDigest, waterPolygons: await share(files.waterPolygonsFile), qrank: await share(files.qrankFile) };
}

async function takeProfile(step: BuildStep, work: WorkFiles): Promise<ProfileChoice> {
  const { profile } = step.spec;
  if (typeof profile === 'string') return namedProfile(profile, step.settings.config);
  const folder = submittedFolderOf(step);
  for (const [i, name] of (await work.getJson<string[]>(PROFILE_LIST)).entries())
    await work.copy(`profile/${i}`, path.join(folder, name));
  return submittedProfile(folder);
}

export async function takeFiles(
  step: BuildStep,
  work: WorkFiles,
  shared: SharedFiles,
  needs: (kind: Task['kind']) => boolean,
): Promise<Files> {
  const take = async (name: string | undefined, kind: Task['kind']) => {
    if (name === undefined || !needs(kind)) return undefined;
    return path.isAbsolute(name) ? name : work.get(name);
  };
  const profile = await takeProfile(step, work);
  if (profileDigestOf(profile) !== shared.profileDigest) {
    const message =
      'The profile on this worker is not the one that the job began with. Give all workers the same, and retry the job.';
    throw new TilewrightError('conflict', 'profile_changed', message);
  }
  return {
    profile,
    sandbox: typeof step.spec.profile !== 'string',
    waterPolygonsFile: await take(shared.waterPolygons, 'sea'),
    qrankFile: await take(shared.qrank, 'index'),
  };
}
