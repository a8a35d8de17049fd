import { createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import path from 'node:path';
import type { Config } from '#libs/platform/config';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { guardedDownload, type GuardedDownloadOptions } from '#libs/core/http';
import { allowedHostsOf, type Located } from './locate.js';

export interface FetchOptions extends Pick<GuardedDownloadOptions, 'checksMd5' | 'onLog'> {
  onProgress?: (fraction: number) => void;
}

async function open(
  input: Located,
  config: Config,
  { checksMd5, onLog }: FetchOptions,
): Promise<{ body?: AsyncIterable<Uint8Array>; sizeBytes?: number }> {
  if (input.type === 'file') return { body: createReadStream(input.path), sizeBytes: await sizeOfInput(input, config) };
  if (input.type === 'object') return { body: await input.store.getStream(input.key), sizeBytes: input.sizeBytes };
  const maxBytes = config.build.max_input_mb * 2 ** 20;
  return guardedDownload(input.url, { ...allowedHostsOf(config), maxBytes, resumes: true, checksMd5, onLog });
}

/** Undefined if its server does not say. */
export async function sizeOfInput(input: Located, config: Config): Promise<number | undefined> {
  if (input.type === 'object') return input.sizeBytes;
  // A file that is not there is explained by what reads it.
  if (input.type === 'file') return (await fs.stat(input.path).catch(() => undefined))?.size ?? 0;
  const answer = await guardedDownload(input.url, allowedHostsOf(config));
  answer.discard();
  return answer.sizeBytes;
}

export async function* inputStream(input: Located, config: Config, options: FetchOptions): AsyncIterable<Uint8Array> {
  const { onProgress } = options;
  const { body, sizeBytes = Infinity } = await open(input, config, options);
  if (!body) throw new TilewrightError('invalid', 'input_not_found', `${input.name} was deleted just now.`);
  let bytes = 0;
  try {
    for await (const chunk of body) {
      onProgress?.((bytes += chunk.length) / sizeBytes);
      yield chunk;
    }
  } catch (cause) {
    if (cause instanceof TilewrightError) throw cause;
    const message = `The download of ${input.name} broke off (${messageOf(cause)}). Try again.`;
    throw new TilewrightError('upstream', 'download_failed', message, { cause });
  }
}

/** Writes a copy of an input to `file`. */
export async function copyInput(
  input: Located,
  file: string,
  config: Config,
  options: FetchOptions = {},
): Promise<void> {
  await fs.mkdir(path.dirname(file), { recursive: true });
  if (input.type === 'file') await fs.copyFile(input.path, file);
  else await fs.writeFile(file, inputStream(input, config, options));
}

function presentPathOf(input: Located): string | undefined {
  return input.type === 'file' ? input.path : input.type === 'object' ? input.store.localPath(input.key) : undefined;
}

/** That of the file which `localInput` gives. A tileset is named after it. */
export const nameOfInput = (input: Located) => path.basename(presentPathOf(input) ?? input.name);

/** A path at which to read an input: where it is, if that is on this machine, and else a copy in `folder`. */
export async function localInput(
  input: Located,
  folder: string,
  config: Config,
  options: FetchOptions = {},
): Promise<string> {
  const present = presentPathOf(input);
  if (present) return present;
  const file = path.join(folder, input.name);
  await copyInput(input, file, config, options);
  return file;
}
