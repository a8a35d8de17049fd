import fs from 'node:fs/promises';
import path from 'node:path';
import type { Config } from '#libs/platform/config';
import { TilewrightError } from '#libs/core/errors';
import type { ProfileChoice } from '#libs/osm/profile';
import { copyInput } from '../../inputs/fetch.js';
import { locateInput } from '../../inputs/locate.js';
import { invalidRequest } from '../kind.js';
import type { BuildSpec, LuaProfile, ProfileFile } from './request.js';

const PROCESS_FILE = 'process.lua';
const CONFIG_FILE = 'config.json';

const isJavaScript = (name: string) => /\.[cm]?[jt]s$/i.test(name);

function javaScriptRefused(): TilewrightError {
  const message =
    'A JavaScript profile cannot be submitted, since it would run with all the rights of the server. Send a Lua profile, or list the module under [[build.profiles]] and give its id.';
  return new TilewrightError('invalid', 'javascript_profile_refused', message);
}

/** `basemap`, or one of the config's own. */
export function namedProfile(name: string, { build }: Config): ProfileChoice {
  const found = build.profiles.find(({ id }) => id === name);
  if (found?.config) return { kind: 'lua', processFile: found.process, configFile: found.config };
  if (found) return { kind: 'javascript', file: found.process };
  if (name === 'basemap') return { kind: 'basemap' };
  if (isJavaScript(name)) throw javaScriptRefused();
  const known = ['basemap', ...build.profiles.map(({ id }) => id)].join(', ');
  throw invalidRequest(
    `There is no profile ${JSON.stringify(name)}. Use one of ${known}, or send a Lua profile as {process, config}.`,
  );
}

/** Each file of a submitted profile, by its path in the profile's folder. */
function filesOf({ process, config, files }: LuaProfile): [string, ProfileFile][] {
  if (!config) throw invalidRequest('A Lua profile needs its JSON layer config too. Give it as "config".');
  const all = Object.entries({ ...files, [PROCESS_FILE]: process, [CONFIG_FILE]: config });
  const clash = all.find(([name]) => all.some(([other]) => other.startsWith(`${name}/`)));
  if (clash) throw invalidRequest(`"${clash[0]}" is both a file and a folder of the profile. Rename one.`);
  return all;
}

export async function checkProfile(profile: BuildSpec['profile'], config: Config): Promise<void> {
  if (typeof profile === 'string') return void namedProfile(profile, config);
  if (typeof profile.process === 'string' && isJavaScript(profile.process.replace(/[?#].*/, '')))
    throw javaScriptRefused();
  for (const [, file] of filesOf(profile)) if (typeof file === 'string') await locateInput(file, config);
}

/** A submitted profile is copied to `folder`, is only ever run as Lua, and can read nothing else. */
export async function prepareProfile(
  profile: BuildSpec['profile'],
  folder: string,
  config: Config,
): Promise<{ profile: ProfileChoice; sandbox: boolean }> {
  if (typeof profile === 'string') return { profile: namedProfile(profile, config), sandbox: false };
  for (const [name, file] of filesOf(profile)) {
    const target = path.join(folder, name);
    await fs.mkdir(path.dirname(target), { recursive: true });
    if (typeof file === 'string') await copyInput(await locateInput(file, config), target, config);
    else await fs.writeFile(target, file.text);
  }
  return { profile: submittedProfile(folder), sandbox: true };
}

export function submittedProfile(folder: string): ProfileChoice {
  return { kind: 'lua', processFile: path.join(folder, PROCESS_FILE), configFile: path.join(folder, CONFIG_FILE) };
}
