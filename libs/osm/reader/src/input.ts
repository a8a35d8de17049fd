import fs from 'node:fs';
import type { Bounds } from '#libs/geo/tile';
import { formatOf, openFile, textOf } from './formats.js';
import { Block } from './pbf/block.js';
import { encodeBlock } from './pbf/encode.js';
import {
  blobsOf,
  decodeHeader,
  readBlob,
  readExtent,
  type Extent,
  type FramedBlob,
  type OpenFile,
  type OsmHeader,
  type PbfBytes,
} from './pbf/file.js';

/** Some writers put in a box of zeros, or one of the whole world whatever the data. Neither says anything. */
export function usableBoxes(boxes: Bounds[]): Bounds[] {
  return boxes
    .map(([west, south, east, north]): Bounds => [
      Math.max(west, -180),
      Math.max(south, -90),
      Math.min(east, 180),
      Math.min(north, 90),
    ])
    .filter(([west, south, east, north]) => Math.abs(west - east) > 0 && south < north)
    .filter(([west, south, east, north]) => east - west < 359 || north - south < 170);
}

export interface InputVisitor {
  /** Gets each data blob of a PBF, which is not read. */
  blob(blob: FramedBlob): void;
  /** Gets each block that is made from XML. */
  block(bytes: Uint8Array): void;
}

async function listXml(
  file: string,
  isGzipped: boolean,
  visitor: InputVisitor,
  signal?: AbortSignal,
): Promise<OsmHeader> {
  const { OsmXmlReader } = await import('./xml.js');
  const reader = new OsmXmlReader(file, (objects) => visitor.block(encodeBlock(objects)));
  for await (const text of textOf(file, isGzipped)) {
    signal?.throwIfAborted();
    reader.write(text);
  }
  reader.end();
  return { boxes: reader.boxes };
}

/** Goes through the whole frame, so that a truncated file is refused before any work is done. */
async function listPbf({ name, fd }: OpenFile, visitor: InputVisitor): Promise<OsmHeader> {
  const pbf: PbfBytes = { name, read: (extent) => readExtent(fd, extent) };
  let header: FramedBlob | undefined;
  for (const blob of blobsOf(pbf, 0, fs.fstatSync(fd).size)) {
    if (blob.type === 'OSMData') visitor.blob(blob);
    else if (blob.type === 'OSMHeader') header ??= blob;
  }
  return header ? readBlob(pbf, header, (bytes) => decodeHeader(name, bytes)) : { boxes: [] };
}

/** Lists PBF, or XML that may be gzipped, whatever the file is called. */
export async function listInput(name: string, visitor: InputVisitor, signal?: AbortSignal): Promise<OsmHeader> {
  const file = openFile(name);
  try {
    const format = formatOf(file);
    const header = await (format === 'pbf'
      ? listPbf(file, visitor)
      : listXml(name, format === 'gzip', visitor, signal));
    return { ...header, boxes: usableBoxes(header.boxes) };
  } finally {
    fs.closeSync(file.fd);
  }
}

export function readInputBytes(name: string, extent: Extent): Buffer {
  const { fd } = openFile(name);
  try {
    return readExtent(fd, extent);
  } finally {
    fs.closeSync(fd);
  }
}

/** Whole blobs of a PBF. */
export interface PbfPiece {
  /** These two are for messages. */
  name: string;
  position: number;
  /** The file's place among the build's inputs. */
  input: number;
  bytes: Uint8Array;
}

/** A block is decoded as it is used, so a failure of `use` that has no explanation of its own is damage to the file. */
export async function forEachBlock(piece: PbfPiece, use: (block: Block, number: number) => void): Promise<void> {
  const { name, position: start, input } = piece;
  const bytes = Buffer.from(piece.bytes.buffer, piece.bytes.byteOffset, piece.bytes.length);
  const pbf: PbfBytes = {
    name,
    read: ({ position, length }) => bytes.subarray(position - start, position - start + length),
  };
  let number = 0;
  for (const blob of blobsOf(pbf, start, start + bytes.length)) {
    if (blob.type === 'OSMData') await readBlob(pbf, blob, (content) => use(new Block(content, input), number++));
  }
}
