// The frame of an .osm.pbf: each blob has a four-byte length, a BlobHeader and a Blob. Numbers in `case` and `field`
// are those of fileformat.proto and osmformat.proto.
import fs from 'node:fs';
import zlib from 'node:zlib';
import { PbfReader } from 'pbf';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { decompress, type Bounds } from '#libs/geo/tile';
import { damaged, truncated, unsupported } from '../faults.js';
import { unpackLz4 } from './lz4.js';

/** A stretch of a file. */
export interface Extent {
  position: number;
  length: number;
}

/** A blob with its frame. */
export interface FramedBlob extends Extent {
  type: string;
  /** Where the blob itself starts. */
  blobAt: number;
  /** About its size when it is unpacked. */
  rawLength: number;
}

export interface OpenFile {
  /** For messages. */
  name: string;
  fd: number;
}

/** Some or all of a PBF. Positions are those of the whole file. */
export interface PbfBytes {
  /** For messages. */
  name: string;
  read(extent: Extent): Buffer;
}

/** How far an extract has followed OSM's changes. */
export interface Replication {
  /** The folder that has `state.txt`. */
  url?: string;
  sequence?: number;
  /** In ISO 8601. */
  timestamp?: string;
}

export interface OsmHeader {
  /** What the file says that it covers. */
  boxes: Bounds[];
  replication?: Replication;
}

/** About what a PBF grows by when it is unpacked. */
export const USUAL_PACKING_RATIO = 2.3;
const MAX_HEADER_BYTES = 64 * 1024;
/** Twice what the format allows, since some writers go past that. */
const MAX_BLOB_BYTES = 64 * 1024 * 1024;
const KNOWN_FEATURES = ['OsmSchema-V0.6', 'DenseNodes', 'LocationsOnWays', 'Sort.Type_then_ID'];

export function readExtent(fd: number, { position, length }: Extent): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, fs.readSync(fd, bytes, 0, length, position));
}

export function looksLikePbf(start: Buffer): boolean {
  return start[0] === 0 && start[1] === 0 && /OSM(Header|Data)/.test(start.toString('latin1', 4, 32));
}

function readBlobHeader(bytes: Uint8Array): { type?: string; length?: number } {
  const header: { type?: string; length?: number } = {};
  try {
    const pbf = new PbfReader(bytes);
    for (let field; (field = pbf.nextField());) {
      if (field === 1) header.type = pbf.readString();
      else if (field === 3) header.length = pbf.readVarint();
    }
  } catch {
    return {};
  }
  return header;
}

/** `start` is the first bytes of a blob, which are as a rule the tag of `raw` or of `raw_size`. */
function rawLengthOf(start: Uint8Array, length: number): number {
  if (start[0] === 0x0a) return length;
  const isStated = start[0] === 0x10 && start.subarray(1, 5).some((byte) => byte < 0x80);
  return isStated ? new PbfReader(start.subarray(1)).readVarint() : Math.ceil(USUAL_PACKING_RATIO * length);
}

/** The blobs from `from` up to `size`. */
export function* blobsOf(pbf: PbfBytes, from: number, size: number): Generator<FramedBlob> {
  const { name } = pbf;
  const cutShort = () => truncated(name, `it ends after ${size} bytes, in the middle of a block`);
  for (let position = from; position < size;) {
    if (position + 4 > size) throw cutShort();
    const headerLength = pbf.read({ position, length: 4 }).readUInt32BE();
    if (headerLength > MAX_HEADER_BYTES) throw damaged(name, `there is no block at byte ${position}`);
    const blobAt = position + 4 + headerLength;
    if (blobAt > size) throw cutShort();
    const head = pbf.read({ position: position + 4, length: headerLength + 8 });
    const { type, length } = readBlobHeader(head.subarray(0, headerLength));
    if (type === undefined || length === undefined || length > MAX_BLOB_BYTES) {
      throw damaged(name, `there is no block at byte ${position}`);
    }
    if (blobAt + length > size) throw cutShort();
    const rawLength = rawLengthOf(head.subarray(headerLength), length);
    yield { type, position, length: blobAt + length - position, blobAt, rawLength };
    position = blobAt + length;
  }
}

async function unpackBlob(name: string, blob: Uint8Array): Promise<Uint8Array> {
  const pbf = new PbfReader(blob);
  let rawLength = 0;
  for (let field; (field = pbf.nextField());) {
    if (field === 1) return pbf.readBytes();
    if (field === 2) rawLength = Math.min(pbf.readVarint(), MAX_BLOB_BYTES);
    else if (field === 3) {
      return zlib.inflateSync(pbf.readBytes(), { chunkSize: rawLength + 1024, maxOutputLength: MAX_BLOB_BYTES });
    } else if (field === 7) return decompress({ data: pbf.readBytes(), compression: 'zstd' });
    else if (field === 6) return unpackLz4(pbf.readBytes(), rawLength);
    else if (field <= 5) {
      throw unsupported(name, 'is packed with LZMA or bzip2', 'Repack it: osmium cat FILE -o new.osm.pbf');
    }
  }
  throw new Error('it is empty');
}

/** Unpacks a blob and gives its content to `decode`. A failure of either is reported as damage to the file. */
export async function readBlob<T>(file: PbfBytes, blob: FramedBlob, decode: (bytes: Uint8Array) => T): Promise<T> {
  const extent = { position: blob.blobAt, length: blob.position + blob.length - blob.blobAt };
  try {
    return decode(await unpackBlob(file.name, file.read(extent)));
  } catch (cause) {
    if (cause instanceof TilewrightError && cause.code !== 'tile_damaged') throw cause;
    throw damaged(file.name, `the block at byte ${extent.position} cannot be read (${messageOf(cause)})`, cause);
  }
}

function checkFeature(name: string, feature: string): void {
  if (KNOWN_FEATURES.includes(feature)) return;
  if (feature === 'HistoricalInformation') {
    throw unsupported(name, 'is a history file', 'Take one moment from it: osmium time-filter FILE -o new.osm.pbf');
  }
  throw unsupported(name, `needs the PBF feature "${feature}"`, 'Convert it: osmium cat FILE -o new.osm.pbf');
}

/** Undefined for what can be no time of an edit, such as the 0 that some writers put. */
function timestampOf(seconds: number): string | undefined {
  return seconds > 0 && seconds < 2 ** 33 ? new Date(seconds * 1000).toISOString().replace('.000', '') : undefined;
}

export function decodeHeader(name: string, bytes: Uint8Array): OsmHeader {
  const pbf = new PbfReader(bytes);
  const sides: number[] = [];
  const replication: Replication = {};
  for (let field; (field = pbf.nextField());) {
    if (field === 1) pbf.readMessage((side) => (sides[side] = Math.round(pbf.readSVarint() / 100) / 1e7), undefined);
    else if (field === 4) checkFeature(name, pbf.readString());
    else if (field === 32) replication.timestamp = timestampOf(pbf.readVarint(true));
    else if (field === 33) replication.sequence = pbf.readVarint(true);
    else if (field === 34) replication.url = pbf.readString();
  }
  const [, west = 0, east = 0, north = 0, south = 0] = sides;
  const boxes: Bounds[] = sides.length > 0 ? [[west, south, east, north]] : [];
  return Object.values(replication).some((value) => value !== undefined) ? { boxes, replication } : { boxes };
}
