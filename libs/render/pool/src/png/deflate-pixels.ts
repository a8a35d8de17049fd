// Compresses a PNG's rows. zlib looks for matches byte by byte. A map repeats whole pixels, so this looks pixel by
// pixel, and never lays the bytes out.
import { adlerOfRow } from './adler.js';
import { DeflateWriter, distanceToken, lengthToken, MAX_MATCH_BYTES, WINDOW_BYTES } from './deflate-writer.js';

/** Pixels are RGBA with red in the lowest byte. With 3 channels, alpha is left out. */
export interface Rows {
  pixels: Int32Array;
  width: number;
  channels: 3 | 4;
  /** The byte that starts each row. The pixels have been through that filter already. */
  filter: number;
}

const ZLIB_HEADER = Uint8Array.of(0x78, 0x5e);
const BLOCK_TOKENS = 49152;
const HASH_BITS = 12;

/** Where a colour, and a pair of colours, was last seen. */
const lastOfOne = new Int32Array(1 << HASH_BITS);
const lastOfTwo = new Int32Array(1 << HASH_BITS);

/** For a block's tokens, kept between calls. */
let scratch = new Int32Array();

const hashOf = (value: number) => Math.imul(value, 0x9e3779b1 | 0) >>> (32 - HASH_BITS);

/** A zlib stream, in parts. */
export function deflatePixels(rows: Rows): Uint8Array[] {
  const { pixels, width, channels, filter } = rows;
  const height = pixels.length / width;
  const writer = new DeflateWriter();
  if (scratch.length <= BLOCK_TOKENS + 4 * width) scratch = new Int32Array(BLOCK_TOKENS + 4 * width + 1);
  const tokens = scratch;
  // What an earlier picture left here would make the bytes depend on it.
  lastOfOne.fill(-WINDOW_BYTES);
  lastOfTwo.fill(-WINDOW_BYTES);
  let checksum = 1;
  for (let y = 0, count = 0; y < height; y++) {
    checksum = adlerOfRow(checksum, filter, pixels.subarray(y * width, (y + 1) * width), channels);
    tokens[count++] = filter;
    count = addRow(tokens, count, rows, y);
    if (count < BLOCK_TOKENS && y < height - 1) continue;
    writer.writeBlock(tokens.subarray(0, count), y === height - 1);
    count = 0;
  }
  return [ZLIB_HEADER, ...writer.parts, Uint8Array.of(checksum >> 24, checksum >> 16, checksum >> 8, checksum)];
}

/** Gives the new count of tokens. No match runs over the end of a row, where the filter's byte stands. A hot loop. */
function addRow(tokens: Int32Array, count: number, { pixels, width, channels }: Rows, y: number): number {
  const start = y * width;
  const end = start + width;
  const longest = (MAX_MATCH_BYTES / channels) | 0;
  const perWidth = 1 / width;
  // In pixels. Each row on the way back has one byte more.
  const reach = ((WINDOW_BYTES - 2) / (channels + perWidth)) | 0;

  for (let at = start; at < end;) {
    const from = at;
    const pixel = pixels[at++]!;
    const next = at < end ? pixels[at]! : ~pixel;
    if (next === pixel && from > start && pixels[from - 1] === pixel) {
      for (const stop = Math.min(end, from + longest); at < stop && pixels[at] === pixel;) at++;
      tokens[count++] = lengthToken((at - from) * channels);
      tokens[count++] = distanceToken(channels);
      continue;
    }

    const one = hashOf(pixel);
    const two = hashOf((Math.imul(pixel, 31) + next) | 0);
    let earlier = lastOfTwo[two]!;
    if (from - earlier > reach || pixels[earlier] !== pixel) earlier = lastOfOne[one]!;
    lastOfOne[one] = lastOfTwo[two] = from;
    const back = from - earlier;
    if (back > reach || pixels[earlier] !== pixel) {
      tokens[count++] = pixel & 255;
      tokens[count++] = (pixel >> 8) & 255;
      tokens[count++] = (pixel >> 16) & 255;
      if (channels === 4) tokens[count++] = pixel >>> 24;
      continue;
    }
    const row = ((earlier + 0.5) * perWidth) | 0;
    const stop = Math.min(end, from + longest, (row + 1) * width + back);
    while (at < stop && pixels[at] === pixels[at - back]) at++;
    tokens[count++] = lengthToken((at - from) * channels);
    tokens[count++] = distanceToken(back * channels + y - row);
  }
  return count;
}
