// Cuts the inputs into parts of whole blocks. A PBF stays where it is; XML is written again as PBF.
import fs from 'node:fs';
import { TilewrightError } from '#libs/core/errors';
import { stampOf } from '#libs/core/files';
import { formatBytes } from '#libs/core/text';
import { forEachBlock, frameBlock, listInput, readInputBytes, USUAL_PACKING_RATIO } from '#libs/osm/reader';
import type { Block, OsmHeader } from '#libs/osm/reader';
import type { Bounds } from '#libs/geo/tile';
import type { TilesetSettings } from '#libs/osm/profile';
import { ENGINE_VERSION } from '../plan.js';
import type { FileDigest } from '../profile/digests.js';
import { badWorkFile, type Exchange, type Reference } from '../work/exchange.js';
import { OUTLINE } from './task.js';

export interface InputPart {
  input: number;
  /** Where its blobs are in the input. */
  position: number;
  length: number;
  /** A work file that has them, to be read in place of the input. */
  copy?: Reference;
  /** Unpacked. */
  rawBytes: number;
}

export interface Input extends OsmHeader {
  name: string;
  stamp?: string;
}

export interface Split {
  inputs: Input[];
  parts: InputPart[];
  /** The unpacked size at which a part ends. */
  partBytes: number;
}

export interface Outline extends Split {
  engine: number;
  /** The profile's, with the build's own box and zooms. */
  settings: TilesetSettings;
  profileFiles: FileDigest[];
  keepsState: boolean;
}

/** A block's number among all is its part's and its own, in 31 bits. */
export const MAX_PARTS = 2 ** 14;
export const MAX_BLOCKS_PER_PART = 2 ** 16;

const LEAST_PART_BYTES = 2 ** 19;
const PARTS_PER_THREAD = 16;

/** Parts are small enough for `mostBytes`, and many enough that no thread is left alone with one for long. */
export function partBytesFor(inputBytes: number, threads: number, mostBytes: number): number {
  const even = (inputBytes * USUAL_PACKING_RATIO) / (threads * PARTS_PER_THREAD);
  return Math.floor(Math.min(mostBytes, Math.max(LEAST_PART_BYTES, even)));
}

/** Gathers an input's blobs, which follow one another, into parts. */
export class PartCutter {
  private part?: InputPart;
  private blocks = 0;

  constructor(
    private readonly input: number,
    private readonly partBytes: number,
    private readonly take: (part: InputPart) => void,
  ) {}

  add({ position, length, rawLength }: { position: number; length: number; rawLength: number }): void {
    const part = (this.part ??= { input: this.input, position, length: 0, rawBytes: 0 });
    part.length = position + length - part.position;
    part.rawBytes += rawLength;
    if (part.rawBytes >= this.partBytes || ++this.blocks === MAX_BLOCKS_PER_PART) this.flush();
  }

  flush(): void {
    if (this.part) this.take(this.part);
    this.part = undefined;
    this.blocks = 0;
  }
}

export function checkPartCount({ parts, partBytes }: Split): void {
  if (parts.length <= MAX_PARTS) return;
  const message = `The input would make ${parts.length} parts of ${formatBytes(partBytes)}, and a build takes ${MAX_PARTS}. Give it more --memory, or fewer --threads.`;
  throw new TilewrightError('too-large', 'memory_too_small', message);
}

const stampOfFile = (file: string) => {
  const stats = fs.statSync(file, { throwIfNoEntry: false });
  return stats && stampOf(stats);
};

/** Adds an input to `split`. */
export async function splitFile(split: Split, name: string, exchange: Exchange, signal?: AbortSignal): Promise<void> {
  const input = split.inputs.length;
  const stamp = stampOfFile(name);
  await exchange.write(`input-${input}`, async (file) => {
    const made: Buffer[] = [];
    let madeBytes = 0;
    const cutter = new PartCutter(input, split.partBytes, (part) => {
      if (made.length > 0) part.copy = [file.name, file.append(Buffer.concat(made.splice(0)))];
      split.parts.push(part);
    });
    const block = (bytes: Uint8Array) => {
      const framed = frameBlock('OSMData', bytes);
      made.push(framed);
      cutter.add({ position: madeBytes, length: framed.length, rawLength: bytes.length });
      madeBytes += framed.length;
    };
    split.inputs.push({
      name,
      stamp,
      ...(await listInput(name, { blob: (blob) => cutter.add(blob), block }, signal)),
    });
    cutter.flush();
    return {};
  });
}

export async function splitFiles(
  files: string[],
  exchange: Exchange,
  partBytes: number,
  signal?: AbortSignal,
): Promise<Split> {
  const split: Split = { inputs: [], parts: [], partBytes };
  for (const name of files) await splitFile(split, name, exchange, signal);
  return split;
}

/**
 * What an input is taken to say that it covers. Where the build has a box of its own, it says nothing: tools drop a
 * file's box, and the same objects should then still give the same sea.
 */
export function statedBoxesOf({ boxes }: Input, { bounds }: TilesetSettings): Bounds[] {
  return bounds ? [] : boxes;
}

export const isInputUnchanged = ({ name, stamp }: Input) => stampOfFile(name) === stamp;

export async function readOutline(exchange: Exchange): Promise<Outline> {
  const outline = await exchange.trailer<Outline>(OUTLINE);
  if (outline.engine === ENGINE_VERSION) return outline;
  throw badWorkFile(
    'The build',
    `was begun by version ${outline.engine} of the engine, and this is version ${ENGINE_VERSION}`,
  );
}

/** `use` gets each block, with its number among all the build's. */
export async function readPart(
  exchange: Exchange,
  number: number,
  use: (block: Block, number: number) => void,
): Promise<void> {
  const { inputs, parts } = await readOutline(exchange);
  const { input, position, length, copy } = parts[number]!;
  const { name } = inputs[input]!;
  const bytes = copy ? await exchange.read(...copy) : readInputBytes(name, { position, length });
  if (!copy && !isInputUnchanged(inputs[input]!))
    throw new TilewrightError('conflict', 'osm_changed', `${name} changed while it was read. Start the build again.`);
  await forEachBlock({ name, position, input, bytes }, (block, own) => use(block, number * MAX_BLOCKS_PER_PART + own));
}
