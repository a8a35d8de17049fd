import fs from 'node:fs';
import path from 'node:path';
import { PACKAGE_ROOT } from '#libs/core/files';

const DATA = process.env.TILEWRIGHT_TEST_DATA ?? path.resolve(PACKAGE_ROOT, '../shared/data');

/** A path in the folder of real map data, which is not part of the repository. */
export function sharedData(...parts: string[]): string {
  return path.join(DATA, ...parts);
}

/** Debian keeps servers in sbin, and PostgreSQL's programs in a folder for each version. */
function programFolders(): string[] {
  const postgres = '/usr/lib/postgresql';
  const versions = fs.existsSync(postgres) ? fs.readdirSync(postgres).sort().reverse() : [];
  const onPath = (process.env.PATH ?? '').split(path.delimiter);
  return [...onPath, '/usr/sbin', ...versions.map((version) => path.join(postgres, version, 'bin'))];
}

export function findProgram(name: string): string | undefined {
  return programFolders()
    .map((folder) => path.join(folder, name))
    .find((file) => fs.existsSync(file));
}

/** The headless shell is the same engine without the browser's own windows, which cost more to open than most pages. */
export function findChromium(): string | undefined {
  return findProgram('chromium-headless-shell') ?? findProgram('chromium');
}

/**
 * `shared-data`, `shared-released` (the folder `released` beside it), the name of a program, an absolute path, or
 * `$NAME` for an environment variable.
 */
export type Need = string;

function isMet(need: Need): boolean {
  if (need === 'shared-data') return fs.existsSync(DATA);
  if (need === 'shared-released') return fs.existsSync(sharedData('../released'));
  if (need === 'chromium') return findChromium() !== undefined;
  if (need.startsWith('$')) return !!process.env[need.slice(1)];
  return path.isAbsolute(need) ? fs.existsSync(need) : findProgram(need) !== undefined;
}

/**
 * The title and options of a suite that is skipped where something is missing, and that then says what:
 * `describe(...needing(['redis-server'], 'the Redis tier'), () => …)`.
 */
export function needing(needs: Need[], title: string): [title: string, options: { skip: boolean }] {
  const missing = needs.filter((need) => !isMet(need));
  return missing.length > 0 ? [`${title} (needs ${missing.join(', ')})`, { skip: true }] : [title, { skip: false }];
}
