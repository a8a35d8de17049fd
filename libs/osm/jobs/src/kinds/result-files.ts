import fs from 'node:fs/promises';
import path from 'node:path';

export const SEARCH_FILE = 'search.sqlite';

/** Regular files, by their paths from `folder` with forward slashes. */
export async function filesIn(folder: string): Promise<Record<string, string>> {
  const entries = await fs.readdir(folder, { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile()).map((entry) => path.join(entry.parentPath, entry.name));
  return Object.fromEntries(files.sort().map((file) => [path.relative(folder, file).replaceAll(path.sep, '/'), file]));
}
