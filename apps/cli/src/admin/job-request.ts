// From the flags of `jobs submit` and `jobs schedule` to a request, with the local files that they name uploaded.
import fs from 'node:fs';
import path from 'node:path';
import { fileNameOf, idOf } from '#libs/platform/config';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { decodeText, formatBytes } from '#libs/core/text';
import { workingFolder } from '../options.js';
import type { AdminClient } from './client.js';

export interface RequestOptions {
  tileset?: string;
  profile?: string;
  process?: string;
  config?: string;
  file?: string[];
  bbox?: string;
  minzoom?: number;
  maxzoom?: number;
  tileGrid?: string;
  waterPolygons?: string;
  world?: boolean;
  qrank?: string;
  search: boolean;
  state?: boolean;
  follow?: boolean;
  promote?: string;
  parts?: number;
  upload: boolean;
  request?: string;
}

const invalid = (message: string) => new TilewrightError('invalid', 'invalid_request', message);

function readRequest(file: string): object {
  try {
    return JSON.parse(decodeText(fs.readFileSync(file === '-' ? 0 : path.resolve(workingFolder(), file)))) as object;
  } catch (error) {
    throw invalid(`Cannot read a JSON request from ${file}: ${messageOf(error)}`);
  }
}

async function upload(client: AdminClient, given: string): Promise<string> {
  const file = path.resolve(workingFolder(), given);
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw invalid(`There is no file ${given} here. For a path on the server, add --no-upload.`);
  console.error(`Uploading ${given} (${formatBytes(stats.size)}).`);
  const route = `/builds/uploads?name=${encodeURIComponent(path.basename(file))}`;
  return (await client.call<{ input: string }>('POST', route, { file })).input;
}

/** A profile finds its files by the paths that they have from its script's folder. */
async function luaProfile({ process, config, file = [] }: RequestOptions, refer: (given: string) => Promise<string>) {
  if (!process) throw invalid('--config and --file belong to a Lua profile. Name its script with --process.');
  const files: Record<string, string> = {};
  for (const given of file)
    files[path.relative(path.dirname(process), given).replaceAll(path.sep, '/')] = await refer(given);
  return { process: await refer(process), config: config && (await refer(config)), files };
}

export async function jobRequest(client: AdminClient, inputs: string[], options: RequestOptions): Promise<object> {
  if (options.request && inputs.length > 0) throw invalid('Give either inputs or --request, not both.');
  if (options.request) return readRequest(options.request);
  if (inputs.length === 0) throw invalid('Name an extract to build, or give a JSON request with --request.');
  const isLua = Boolean(options.process ?? options.config ?? options.file);
  if (isLua && options.profile) throw invalid('Give either --profile or --process, not both.');

  const isUpdate = inputs.every((given) => /\.osc(\.gz)?$/i.test(fileNameOf(given)));
  if (isUpdate && !options.tileset) throw invalid('Name the tileset that the changes are for, with --tileset.');

  const isRemote = (given: string) => !options.upload || /^(\w+:\/\/|upload:)/.test(given);
  const refer = async (given: string) => (isRemote(given) ? given : upload(client, given));
  const profile = isLua ? await luaProfile(options, refer) : options.profile;
  const input: string[] = [];
  for (const given of inputs) input.push(await refer(given));
  const { tileset = idOf(inputs[0]!), bbox, minzoom, maxzoom, search, promote, parts, waterPolygons, qrank } = options;
  return {
    // The server names a flag that an update does not take.
    ...(isUpdate && { kind: 'update' }),
    ...{ tileset, input, profile, bbox, minzoom, maxzoom, promote, parts },
    search: isUpdate && search ? undefined : search,
    state: options.state,
    follow: options.follow,
    water_polygons: waterPolygons && (await refer(waterPolygons)),
    tile_grid: options.tileGrid,
    world: options.world,
    qrank: qrank && (await refer(qrank)),
  };
}
