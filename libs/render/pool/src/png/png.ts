// A lossless PNG encoder for maps. On a tile it takes less time than libvips, and starts no thread.
import { crc32, deflateSync } from 'node:zlib';
import type { Picture } from '#libs/render/cpu';
import { deflatePixels } from './deflate-pixels.js';
import { indexed } from './palette.js';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
const COLOR_TYPE = { rgb: 2, indexed: 3, rgba: 6 };
const FILTER = { none: 0, sub: 1 };

export function encodePng({ data, width, height, opaque }: Pick<Picture, 'data' | 'width' | 'height' | 'opaque'>) {
  const aligned = data.byteOffset % 4 === 0 ? data : new Uint8Array(data);
  const pixels = new Int32Array(aligned.buffer, aligned.byteOffset, width * height);
  const file = (bitDepth: number, colorType: number, ...chunks: Uint8Array[][]): Uint8Array => {
    const header = [uint32(width), uint32(height), Uint8Array.of(bitDepth, colorType, 0, 0, 0)];
    return Buffer.concat([SIGNATURE, ...chunk('IHDR', header), ...chunks.flat(), ...chunk('IEND', [])]);
  };

  const few = indexed(pixels, width);
  if (few) {
    const rgb = Uint8Array.from(few.colors.flatMap((color) => [color, color >> 8, color >> 16]));
    const alphas = opaque ? [] : chunk('tRNS', [Uint8Array.from(few.colors, (color) => color >> 24)]);
    const rows = deflateSync(few.rows, { level: 3 });
    return file(few.bitDepth, COLOR_TYPE.indexed, chunk('PLTE', [rgb]), alphas, chunk('IDAT', [rows]));
  }
  const filter = isContinuousTone(pixels) ? FILTER.sub : FILTER.none;
  const filtered = filter === FILTER.sub ? lessLeft(pixels, width) : pixels;
  const rows = deflatePixels({ pixels: filtered, width, channels: opaque ? 3 : 4, filter });
  return file(8, opaque ? COLOR_TYPE.rgb : COLOR_TYPE.rgba, chunk('IDAT', rows));
}

function uint32(value: number): Uint8Array {
  return Uint8Array.of(value >> 24, value >> 16, value >> 8, value);
}

function chunk(type: string, parts: Uint8Array[]): Uint8Array[] {
  // Node's crc32 starts afresh at an empty part.
  const checked = [Buffer.from(type), ...parts.filter(({ length }) => length > 0)];
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return [uint32(length), ...checked, uint32(checked.reduce((crc, part) => crc32(part, crc), 0))];
}

/** Whether it is like a photograph, in which few pixels repeat. Flat colours and their edges pack best unfiltered. */
function isContinuousTone(pixels: Int32Array): boolean {
  let balance = 0;
  for (let at = 1; at < pixels.length; at += 251) balance += pixels[at] === pixels[at - 1] ? -3 : 1;
  return balance > 0;
}

/** Each byte less that of the pixel to its left. A hot loop, which does four bytes at once. */
function lessLeft(pixels: Int32Array, width: number): Int32Array {
  const HIGH_BITS = 0x80808080;
  const differences = new Int32Array(pixels.length);
  for (let start = 0; start < pixels.length; start += width) {
    for (let at = start, left = 0; at < start + width; left = pixels[at++]!) {
      const pixel = pixels[at]!;
      differences[at] = ((pixel | HIGH_BITS) - (left & ~HIGH_BITS)) ^ ((pixel ^ ~left) & HIGH_BITS);
    }
  }
  return differences;
}
