// Cuts inputs that only this process can reach. A PBF goes into a work file for each part as it arrives.
import fs from 'node:fs/promises';
import path from 'node:path';
import { looksLikePbf, streamPbf, usableBoxes } from '#libs/osm/reader';
import type { Exchange } from '../work/exchange.js';
import { PartCutter, splitFile, type InputPart, type Split } from './split.js';

export interface StreamedInput {
  /** Of the file, with no folder. */
  name: string;
  open(): AsyncIterable<Uint8Array>;
}

const SIGNATURE_BYTES = 32;

/** The first bytes, and all of the body again. */
async function peek(body: AsyncIterable<Uint8Array>): Promise<[Buffer, AsyncIterable<Uint8Array>]> {
  const chunks = body[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < SIGNATURE_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* whole() {
    yield start;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return [start, whole()];
}

async function addPbf(split: Split, name: string, body: AsyncIterable<Uint8Array>, exchange: Exchange): Promise<void> {
  const input = split.inputs.length;
  const blobs: Buffer[] = [];
  let cut: InputPart | undefined;
  let writing: Promise<unknown> = Promise.resolve();
  const cutter = new PartCutter(input, split.partBytes, (part) => (cut = part));

  // One part is stored while the next arrives.
  async function storeCutPart(): Promise<void> {
    const part = cut;
    if (!part) return;
    cut = undefined;
    const bytes = Buffer.concat(blobs.splice(0));
    await writing;
    writing = exchange.write(`input-${input}-${split.parts.push(part)}`, (file) => {
      part.copy = [file.name, file.append(bytes)];
      return {};
    });
    writing.catch(() => {});
  }

  const header = await streamPbf(name, body, (blob, bytes) => {
    blobs.push(bytes);
    cutter.add(blob);
    return storeCutPart();
  });
  cutter.flush();
  await storeCutPart();
  await writing;
  split.inputs.push({ name, ...header, boxes: usableBoxes(header.boxes) });
}

export async function splitStreams(inputs: StreamedInput[], exchange: Exchange, partBytes: number): Promise<Split> {
  const split: Split = { inputs: [], parts: [], partBytes };
  for (const input of inputs) {
    const [start, body] = await peek(input.open());
    if (looksLikePbf(start)) {
      await addPbf(split, input.name, body, exchange);
      continue;
    }
    const folder = path.join(exchange.folder, 'input');
    await fs.mkdir(folder);
    await fs.writeFile(path.join(folder, input.name), body);
    await splitFile(split, path.join(folder, input.name), exchange);
    await fs.rm(folder, { recursive: true });
  }
  return split;
}
