// The 127 bytes that start an archive: https://github.com/protomaps/PMTiles/blob/main/spec/v3/spec.md
import type { Bounds, Compression, TileFormat } from '#libs/geo/tile';
import { sourceDamaged, sourceTruncated, sourceUnsupported } from '../failures.js';
import type { ByteRange } from '../ranges/reader.js';

export const HEADER_BYTES = 127;

/** The header and the root directory must lie within this many bytes. */
export const ROOT_END = 16_384;

/** Beyond it, tile ids pass 2^53. */
export const MAX_PMTILES_ZOOM = 26;

const SIGNATURE = 'PMTiles';
const SPEC_VERSION = 3;
const UNITS_PER_DEGREE = 1e7;

// Each is stored as its index here. 0 is "unknown".
const COMPRESSIONS = [undefined, 'identity', 'gzip', 'br', 'zstd'] as const;
const FORMATS = [undefined, 'pbf', 'png', 'jpg', 'webp', 'avif', 'mlt'] as const;

/** From byte 8 on, each has a 64-bit offset and a 64-bit length. */
const SECTIONS = ['root', 'metadata', 'leaves', 'tiles'] as const;

export interface Header extends Record<(typeof SECTIONS)[number], ByteRange> {
  counts: [tiles: number, entries: number, contents: number];
  /** Of the directories and the metadata. */
  internalCompression?: Compression;
  tileCompression?: Compression;
  format?: TileFormat;
  minzoom: number;
  maxzoom: number;
  bounds: Bounds;
  center: [lon: number, lat: number, zoom: number];
}

function checkSignature(bytes: Buffer, name: string): void {
  if (bytes.length === 0) throw sourceDamaged(name, 'is empty');
  const start = bytes.toString('latin1', 0, SIGNATURE.length);
  if (start.startsWith('PM') && (bytes[2] === 1 || bytes[2] === 2)) {
    throw sourceUnsupported(name, `is PMTiles version ${bytes[2]}. Convert it to version 3 with "pmtiles convert".`);
  }
  if (start !== SIGNATURE) {
    const remedy = start === 'SQLite ' ? 'It looks like MBTiles: name it .mbtiles.' : 'Check what the file holds.';
    throw sourceUnsupported(name, `is not a PMTiles archive. ${remedy}`);
  }
  if (bytes.length < HEADER_BYTES) throw sourceTruncated(name, bytes.length, HEADER_BYTES);
  // Some writers put the character there.
  if (bytes[7] !== SPEC_VERSION && bytes.toString('latin1', 7, 8) !== String(SPEC_VERSION)) {
    throw sourceUnsupported(name, `is PMTiles version ${bytes[7]}, and only version 3 can be read. Write it as that.`);
  }
}

export function decodeHeader(head: Uint8Array, name: string): Header {
  const bytes = Buffer.from(head);
  checkSignature(bytes, name);
  const uint64 = (at: number) => Number(bytes.readBigUInt64LE(at));
  const degrees = (at: number) => bytes.readInt32LE(at) / UNITS_PER_DEGREE;
  const section = (at: number) => ({ offset: uint64(at), length: uint64(at + 8) });
  return {
    root: section(8),
    metadata: section(24),
    leaves: section(40),
    tiles: section(56),
    counts: [uint64(72), uint64(80), uint64(88)],
    internalCompression: COMPRESSIONS[bytes.readUInt8(97)],
    tileCompression: COMPRESSIONS[bytes.readUInt8(98)],
    format: FORMATS[bytes.readUInt8(99)],
    minzoom: bytes.readUInt8(100),
    maxzoom: bytes.readUInt8(101),
    bounds: [degrees(102), degrees(106), degrees(110), degrees(114)],
    center: [degrees(119), degrees(123), bytes.readUInt8(118)],
  };
}

/** Says that the archive is clustered: its tiles' data must be in the order of their ids. */
export function encodeHeader(header: Header): Uint8Array {
  const bytes = Buffer.alloc(HEADER_BYTES);
  const codeOf = (values: readonly unknown[], value: unknown) => Math.max(0, values.indexOf(value));
  const writeDegrees = (value: number, at: number) => bytes.writeInt32LE(Math.round(value * UNITS_PER_DEGREE), at);
  bytes.write(SIGNATURE, 'latin1');
  bytes[7] = SPEC_VERSION;
  const numbers = [...SECTIONS.flatMap((name) => [header[name].offset, header[name].length]), ...header.counts];
  numbers.forEach((value, i) => bytes.writeBigUInt64LE(BigInt(value), 8 + i * 8));
  bytes[96] = 1;
  bytes[97] = codeOf(COMPRESSIONS, header.internalCompression);
  bytes[98] = codeOf(COMPRESSIONS, header.tileCompression);
  bytes[99] = codeOf(FORMATS, header.format);
  bytes[100] = header.minzoom;
  bytes[101] = header.maxzoom;
  header.bounds.forEach((value, i) => writeDegrees(value, 102 + i * 4));
  bytes[118] = header.center[2];
  writeDegrees(header.center[0], 119);
  writeDegrees(header.center[1], 123);
  return bytes;
}

/** How long the file must be. */
export function endOfArchive(header: Header): number {
  return Math.max(...SECTIONS.map((name) => header[name].length && header[name].offset + header[name].length));
}
