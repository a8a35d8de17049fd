import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { PACKAGE_ROOT } from '#libs/core/files';
import type { Profile, ProfileChoice, ProfileContext, ProfileFactory } from '#libs/osm/profile';

/** The first place in a stack that is in the user's own code. */
function placeOf(error: unknown): string | undefined {
  const stack = error instanceof Error ? (error.stack ?? '') : '';
  const frames = [...stack.matchAll(/(file:\/\/[^\s)]+?|(?<=[ (])\/[^()\n]+?):(\d+)(?::\d+)?\)?$/gm)];
  const places = frames.map(([, file, line]) => `${file!.startsWith('file:') ? fileURLToPath(file!) : file}:${line}`);
  return places.find((place) => !place.startsWith(path.join(PACKAGE_ROOT, 'dist')));
}

/** `when` is such as "on way 123". An error that the profile has already explained goes on as it is. */
export function profileFailed(error: unknown, when: string): TilewrightError {
  if (error instanceof TilewrightError) return error;
  const place = placeOf(error);
  const message = `The profile failed ${when}${place ? `, at ${place}` : ''}: ${messageOf(error)}`;
  return new TilewrightError('invalid', 'profile_failed', message, { cause: error });
}

export async function guarded<Result>(when: string, callProfile: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await callProfile();
  } catch (error) {
    throw profileFailed(error, when);
  }
}

async function loadModule(file: string, context: ProfileContext): Promise<Profile> {
  if (context.sandbox) {
    const message = 'A JavaScript profile cannot be confined, so it is not run here. Use basemap or a Lua profile.';
    throw new TilewrightError('forbidden', 'profile_forbidden', message);
  }
  if (!fs.existsSync(file)) {
    throw new TilewrightError('not-found', 'profile_not_found', `There is no profile ${file}. Check the path.`);
  }
  const module = (await import(pathToFileURL(file).href)) as { default?: Profile | ProfileFactory };
  if (!module.default) {
    const message = `${file} has no default export. Export the profile, or a function that returns it.`;
    throw new TilewrightError('invalid', 'profile_invalid', message);
  }
  return typeof module.default === 'function' ? module.default(context) : module.default;
}

export async function loadProfile(choice: ProfileChoice, context: ProfileContext): Promise<Profile> {
  try {
    switch (choice.kind) {
      case 'basemap':
        return (await import('#libs/osm/basemap')).createProfile(context);
      case 'lua':
        return await (await import('#libs/osm/lua')).createProfile(context, choice);
      case 'javascript':
        return await loadModule(choice.file, context);
    }
  } catch (error) {
    throw profileFailed(error, choice.kind === 'javascript' ? `while ${choice.file} was loading` : 'while loading');
  }
}
