// Opens an OSM file, tells its format by its first bytes, and decodes it if it is text.
import fs from 'node:fs';
import { pipeline } from 'node:stream';
import { TextDecoder } from 'node:util';
import zlib from 'node:zlib';
import { hasCode, messageOf, TilewrightError } from '#libs/core/errors';
import { detectUnicodeEncoding } from '#libs/core/text';
import { damaged, notOsm, truncated, unsupported } from './faults.js';
import { looksLikePbf, readExtent, type OpenFile } from './pbf/file.js';

export function notChanges(file: string, detail: string): TilewrightError {
  const message = `${file} is not an OsmChange file: ${detail}. Give an .osc or .osc.gz file, as replication servers and osmium derive-changes write.`;
  return new TilewrightError('invalid', 'osm_not_changes', message);
}

export function openFile(name: string): OpenFile {
  try {
    if (!fs.statSync(name).isFile()) throw notOsm(name, 'it is not a file');
    return { name, fd: fs.openSync(name, 'r') };
  } catch (cause) {
    if (cause instanceof TilewrightError) throw cause;
    if (hasCode(cause, 'ENOENT')) {
      throw new TilewrightError('not-found', 'osm_not_found', `There is no file ${name}. Check the path.`);
    }
    throw new TilewrightError('invalid', 'osm_unreadable', `${name} cannot be opened: ${messageOf(cause)}.`, { cause });
  }
}

function decoderFor(start: Uint8Array): TextDecoder {
  const encoding = detectUnicodeEncoding(start);
  const declared = /^<\?xml[^>]*encoding=["']((?:iso-8859|windows)-\d+)/i.exec(
    Buffer.from(start).toString('latin1', 0, 100),
  );
  return new TextDecoder(declared?.[1] ?? encoding, { fatal: true });
}

export async function* textOf(file: string, isGzipped: boolean): AsyncGenerator<string> {
  const raw = fs.createReadStream(file);
  // A failure of either stream reaches the loop below.
  const stream = isGzipped ? pipeline(raw, zlib.createGunzip(), () => {}) : raw;
  let decoder: TextDecoder | undefined;
  try {
    for await (const bytes of stream as AsyncIterable<Buffer>) {
      if (!decoder && looksLikePbf(bytes)) throw unsupported(file, 'is a PBF file in gzip', 'Unpack it with gunzip');
      decoder ??= decoderFor(bytes);
      yield decoder.decode(bytes, { stream: true });
    }
  } catch (cause) {
    if (cause instanceof TilewrightError) throw cause;
    if (hasCode(cause, 'Z_BUF_ERROR')) throw truncated(file, 'its gzip data ends early');
    if (hasCode(cause, 'ERR_ENCODING_INVALID_ENCODED_DATA')) {
      throw unsupported(file, `is not valid ${decoder?.encoding} text`, 'If it is OSM XML, save it as UTF-8');
    }
    throw damaged(file, messageOf(cause), cause);
  }
}

/** `wrongKind` makes the error for a file that is none of these. */
export function formatOf({ name, fd }: OpenFile, wrongKind = notOsm): 'pbf' | 'xml' | 'gzip' {
  const start = readExtent(fd, { position: 0, length: 1024 });
  const signature = start.toString('latin1');
  if (start.length === 0) throw wrongKind(name, 'it is empty');
  if (looksLikePbf(start)) return 'pbf';
  if (signature.startsWith('\x1f\x8b')) return 'gzip';
  if (signature.startsWith('BZh')) throw unsupported(name, 'is packed with bzip2', 'Unpack it with bunzip2');
  if (signature.startsWith('PK')) throw unsupported(name, 'is a zip archive', 'Unpack it first');
  if (new TextDecoder(detectUnicodeEncoding(start)).decode(start).trimStart().startsWith('<')) return 'xml';
  throw wrongKind(name, 'it is neither PBF nor XML');
}
