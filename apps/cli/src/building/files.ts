// The inputs and the output of a build, as its command line names them.
import fs from 'node:fs';
import { TilewrightError } from '#libs/core/errors';
import type { DownloadFileOptions } from '#libs/core/http';

const isUrl = (name: string) => /^https?:\/\//i.test(name);
const isArchive = (name: string) => /\.(mbtiles|pmtiles|sqlite)$/i.test(name);

function couldBeFolder(name: string): boolean {
  const found = fs.statSync(name, { throwIfNoEntry: false });
  return found ? found.isDirectory() : !isUrl(name) && !/\.\w+$/.test(name);
}

/** Without `--output` the last name is the output, as for tilemaker, unless it may well be an input. */
export function filesOf(
  names: string[],
  flags: { input?: string[]; output?: string },
): { inputs: string[]; output?: string } {
  const { input = [], output } = flags;
  if (output !== undefined) return { inputs: [...names, ...input], output };
  // --input takes all the names that follow it.
  const lastOf = [names, input].find((list) => {
    const last = list.at(-1);
    return last !== undefined && (isArchive(last) || (names.length + input.length > 1 && couldBeFolder(last)));
  });
  return {
    inputs: [names, input].flatMap((list) => (list === lastOf ? list.slice(0, -1) : list)),
    output: lastOf?.at(-1),
  };
}

/** Downloads those that are URLs. */
export async function localFilesOf(
  names: string[],
  flags: { downloads: string; quiet?: boolean },
  { signal, onLog }: DownloadFileOptions,
): Promise<string[]> {
  const files = [...names];
  for (const [i, name] of names.entries()) {
    if (!isUrl(name)) continue;
    if (!URL.canParse(name)) throw new TilewrightError('invalid', 'invalid_url', `${name} is not a valid URL.`);
    const [{ downloadToFolder }, { ProgressBar }] = await Promise.all([
      import('#libs/core/http'),
      import('#libs/core/text'),
    ]);
    const bar = new ProgressBar('download');
    try {
      files[i] = await downloadToFolder(new URL(name), flags.downloads, {
        signal,
        onProgress: flags.quiet ? undefined : (fraction) => bar.update('fetch', fraction),
        onLog: (line) => {
          bar.clear();
          onLog?.(line);
        },
      });
    } catch (error) {
      if (!signal?.aborted) throw error;
      throw new TilewrightError(
        'cancelled',
        'download_stopped',
        'The download was stopped. Run the command again to resume it.',
      );
    } finally {
      bar.clear();
    }
  }
  return files;
}
