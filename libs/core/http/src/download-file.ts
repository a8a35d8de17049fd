import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { hasCode, redact, TilewrightError } from '#libs/core/errors';
import { moveIntoPlace, replaceFile } from '#libs/core/files';
import { whileLocked } from '#libs/core/lock';
import { formatBytes } from '#libs/core/text';
import { withMd5Checked } from './checksum.js';
import { download, type Download, type DownloadOptions, type KeptStart } from './download.js';

export interface DownloadFileOptions extends Pick<DownloadOptions, 'signal' | 'onLog'> {
  onProgress?: (fraction: number) => void;
}

/** Says which version the file is of, or the part of it. Any other format only costs a new download. */
interface Version {
  format: 1;
  sizeBytes?: number;
  validator?: string;
}

const sizeOf = (file: string) => fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
const partOf = (file: string) => `${file}.part`;
const versionFileOf = (file: string) => `${file}.version`;

function versionOf(file: string): Partial<Version> {
  try {
    const version = JSON.parse(fs.readFileSync(versionFileOf(file), 'utf8')) as Version;
    return version.format === 1 ? version : {};
  } catch {
    return {};
  }
}

/** Of a whole file all but the last byte counts as kept, so that one request tells whether it is still current. */
function keptStartOf(file: string): KeptStart | undefined {
  const { sizeBytes, validator } = versionOf(file);
  if (!sizeBytes || !validator) return undefined;
  const keptBytes = Math.min(sizeBytes - 1, sizeOf(file) === sizeBytes ? sizeBytes : sizeOf(partOf(file)));
  return keptBytes > 0 ? { keptBytes, sizeBytes, validator } : undefined;
}

function checkRoom(url: URL, folder: string, { sizeBytes = 0 }: Download): void {
  const { bavail, bsize } = fs.statfsSync(folder);
  if (sizeBytes <= bavail * bsize) return;
  const message = `${redact(url.href)} needs ${formatBytes(sizeBytes)} of disk, and ${folder} has ${formatBytes(bavail * bsize)} free. Make room.`;
  throw new TilewrightError('too-large', 'download_no_room', message);
}

async function fetchInto(file: string, url: URL, options: DownloadFileOptions): Promise<void> {
  const { signal, onLog, onProgress } = options;
  const [kept, part] = [keptStartOf(file), partOf(file)];
  const answer = await download(url, { signal, onLog, kept, resumes: true });
  const { offset, validator } = answer;
  const sizeBytes = answer.sizeBytes && offset + answer.sizeBytes;
  try {
    if (kept && kept.validator === validator && kept.sizeBytes === sizeBytes && sizeOf(file) === sizeBytes) {
      return onLog?.(`${file} is up to date.`);
    }
    if (offset > 0) {
      onLog?.(`The download goes on after ${formatBytes(offset)}.`);
      fs.truncateSync(part, offset);
    } else {
      // In this order, a kill never leaves old bytes under a new version.
      for (const old of [part, file]) fs.rmSync(old, { force: true });
      await replaceFile(versionFileOf(file), JSON.stringify({ format: 1, sizeBytes, validator } satisfies Version));
    }
    checkRoom(url, path.dirname(file), answer);
    const [md5, hash] = [await answer.findMd5(), createHash('md5')];
    if (md5 && offset > 0)
      for await (const chunk of fs.createReadStream(part, { signal })) hash.update(chunk as Buffer);
    async function* reported(): AsyncIterable<Buffer> {
      let bytes = offset;
      for await (const chunk of withMd5Checked(answer.body, md5, url, { hash, onLog })) {
        onProgress?.((bytes += chunk.length) / (sizeBytes ?? Infinity));
        yield chunk;
      }
    }
    await fs.promises.writeFile(part, reported(), { flag: 'a' });
    await moveIntoPlace(part, file);
  } catch (error) {
    if (hasCode(error, 'download_checksum')) fs.rmSync(part, { force: true });
    throw error;
  } finally {
    answer.discard();
  }
}

/**
 * Keeps a copy of a URL under `folder`, and gives its path. It goes on from where an earlier run stopped, checks the
 * `.md5` beside the URL, and fetches nothing if the copy is current. It reaches any host: the URL must be the user's own.
 */
export async function downloadToFolder(url: URL, folder: string, options: DownloadFileOptions = {}): Promise<string> {
  const key = createHash('sha256').update(`${url.origin}${url.pathname}${url.search}`).digest('hex').slice(0, 12);
  const name = /\w[\w.-]{0,99}$/.exec(url.pathname)?.[0] ?? 'download';
  const file = path.join(folder, key, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  await whileLocked(`${file}.lock`, () => fetchInto(file, url, options));
  return file;
}
