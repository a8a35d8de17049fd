import path from 'node:path';
import { isUrl, type Config } from '#libs/platform/config';
import { isS3Url } from '#libs/platform/storage';
import { localInput, type FetchOptions } from '../../inputs/fetch.js';
import { locateInput } from '../../inputs/locate.js';
import type { Step } from '../kind.js';
import { prepareProfile } from './profile.js';
import type { BuildSpec } from './request.js';
import { resultFolderOf, SEARCH_FILE, SIDE_FOLDER } from './result.js';

/** The config vouches for an extract's URL, and for the public mirrors to which it may redirect. */
function allowing(url: string, config: Config): Config {
  const { allowed_hosts: hosts, allowed_buckets: buckets } = config.build;
  const allowed = isS3Url(url)
    ? { allowed_buckets: [url, ...buckets] }
    : { allowed_hosts: [new URL(url).hostname, '*', ...hosts] };
  return { ...config, build: { ...config.build, ...allowed } };
}

/** Brings all that a request names to this machine, and gives the tiler's options for reading it. */
export async function prepareReading(step: Step<BuildSpec>, onProgress: (fraction: number) => void) {
  const { spec, scratch } = step;
  const { config } = step.settings;
  const bring = async (input: string, folder: string, options?: FetchOptions, allowed = config) =>
    localInput(await locateInput(input, allowed), path.join(scratch, folder), allowed, options);

  const inputs: string[] = [];
  for (const [i, input] of spec.input.entries()) {
    const options: FetchOptions = {
      checksMd5: true,
      onLog: (line) => step.log(line),
      onProgress: (fraction) => onProgress((i + fraction) / spec.input.length),
    };
    if (!spec.extract_stamp) inputs.push(await bring(input, `input-${i}`, options));
    else if (!isUrl(input)) inputs.push(input);
    else {
      // The query of an s3:// URL says how to reach the bucket, which the allowed entry now does.
      const location = isS3Url(input) ? input.replace(/\?.*/, '') : input;
      inputs.push(await bring(location, `input-${i}`, options, allowing(input, config)));
    }
  }
  return {
    inputs,
    ...(await prepareProfile(spec.profile, path.join(scratch, 'profile'), config)),
    bounds: spec.bbox,
    minZoom: spec.minzoom,
    maxZoom: spec.maxzoom,
    waterPolygonsFile: spec.water_polygons && (await bring(spec.water_polygons, 'water')),
    world: spec.world,
    qrankFile: spec.qrank && (await bring(spec.qrank, 'qrank')),
    searchIndexFile: spec.search ? path.join(resultFolderOf(step), SEARCH_FILE) : undefined,
    profileFolder: path.join(resultFolderOf(step), SIDE_FOLDER),
  };
}
