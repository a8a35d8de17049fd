// Writes literals and matches as the blocks of RFC 1951, each with its own Huffman codes.
//
// A token is one of three kinds, which its low ten bits tell apart, so that the hot loops need no branch:
//
//     0 to 255      a literal byte
//     256 to 511    a match's length, from 3 to 258
//     512 to 541    the symbol of its distance, with the symbol's extra bits from bit 10 up
import { codeFor } from './huffman.js';

export const MAX_MATCH_BYTES = 258;
export const WINDOW_BYTES = 32768;

const FIRST_LENGTH = 256;
const FIRST_DISTANCE = 512;
const KINDS = 1024;

const END_OF_BLOCK = 256;
const SYMBOLS = 286;
const DISTANCE_SYMBOLS = 30;
const HEADER_ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const MAX_HEADER_BYTES = 320;

/** With its 13 extra bits, a distance then takes at most 24, as all other tokens do. */
const MAX_DISTANCE_WORD_BITS = 11;

export const lengthToken = (bytes: number): number => FIRST_LENGTH + bytes - 3;

export function distanceToken(bytes: number): number {
  const distance = bytes - 1;
  const extraBits = 30 - Math.clz32(distance | 2);
  return (FIRST_DISTANCE + 2 * extraBits + (distance >> extraBits)) | ((distance & ((1 << extraBits) - 1)) << 10);
}

/** By the length less 3. */
const LENGTHS = Array.from({ length: 256 }, (_, length) => {
  const extraBits = length < 8 || length === 255 ? 0 : 29 - Math.clz32(length);
  const symbol = length === 255 ? 285 : 257 + 4 * extraBits + (length >> extraBits);
  return { symbol, extraBits, extra: length & ((1 << extraBits) - 1) };
});

/** How a kind of token is written: its own bits, above their count, above that count with the token's extra bits. */
const spelling = (bits: number, count: number, extraBits = 0) => (bits << 10) | (count << 5) | (count + extraBits);

function countKinds(tokens: Int32Array): Int32Array {
  const counts = new Int32Array(KINDS);
  for (let at = 0; at < tokens.length; at++) counts[tokens[at]! & (KINDS - 1)]!++;
  return counts;
}

export class DeflateWriter {
  /** The stream, once the last block is written. */
  readonly parts: Uint8Array[] = [];
  private output = new DataView(new ArrayBuffer(0));
  private byteCount = 0;
  /** Fewer than 8, which wait for the rest of their byte. */
  private bits = 0;
  private bitCount = 0;

  writeBlock(tokens: Int32Array, isLast: boolean): void {
    const counts = countKinds(tokens);
    const symbolCounts = counts.slice(0, SYMBOLS).fill(0, END_OF_BLOCK);
    symbolCounts[END_OF_BLOCK] = 1;
    LENGTHS.forEach(({ symbol }, length) => (symbolCounts[symbol]! += counts[FIRST_LENGTH + length]!));
    const { words, lengths } = codeFor(symbolCounts, 15);
    const distances = codeFor(counts.slice(FIRST_DISTANCE, FIRST_DISTANCE + DISTANCE_SYMBOLS), MAX_DISTANCE_WORD_BITS);

    const spellings = new Int32Array(KINDS);
    for (let byte = 0; byte < 256; byte++) spellings[byte] = spelling(words[byte]!, lengths[byte]!);
    LENGTHS.forEach(({ symbol, extra, extraBits }, length) => {
      const count = lengths[symbol]!;
      spellings[FIRST_LENGTH + length] = spelling(words[symbol]! | (extra << count), count + extraBits);
    });
    distances.lengths.forEach((count, symbol) => {
      spellings[FIRST_DISTANCE + symbol] = spelling(distances.words[symbol]!, count, Math.max(0, (symbol >> 1) - 1));
    });

    const mostBytes = 3 * tokens.length + MAX_HEADER_BYTES;
    if (this.output.byteLength < mostBytes) this.output = new DataView(new ArrayBuffer(mostBytes + (mostBytes >> 3)));
    this.byteCount = 0;
    this.writeHeader(isLast, Buffer.concat([lengths, distances.lengths]));
    this.writeTokens(tokens, spellings);
    this.put(words[END_OF_BLOCK]!, lengths[END_OF_BLOCK]!);
    if (isLast) this.put(0, 7);
    this.parts.push(new Uint8Array(this.output.buffer.slice(0, this.byteCount)));
  }

  /** At most 24 bits. */
  private put(value: number, count: number): void {
    const bits = this.bits | (value << this.bitCount);
    const total = this.bitCount + count;
    this.output.setInt32(this.byteCount, bits, true);
    this.byteCount += total >> 3;
    this.bits = bits >> (total & 24);
    this.bitCount = total & 7;
  }

  /** Each length is written by itself: the symbols for runs of them would save some 30 bytes. */
  private writeHeader(isLast: boolean, allLengths: Uint8Array): void {
    const counts = new Int32Array(HEADER_ORDER.length);
    for (const length of allLengths) counts[length]!++;
    const { words, lengths } = codeFor(counts, 7);
    this.put(isLast ? 0b101 : 0b100, 3);
    this.put(SYMBOLS - 257, 5);
    this.put(DISTANCE_SYMBOLS - 1, 5);
    this.put(HEADER_ORDER.length - 4, 4);
    for (const symbol of HEADER_ORDER) this.put(lengths[symbol]!, 3);
    for (const length of allLengths) this.put(words[length]!, lengths[length]!);
  }

  /** A hot loop: `put` for each token, with the state in registers. */
  private writeTokens(tokens: Int32Array, spellings: Int32Array): void {
    const { output } = this;
    let { byteCount, bits, bitCount } = this;
    for (let at = 0; at < tokens.length; at++) {
      const token = tokens[at]!;
      const spelt = spellings[token & (KINDS - 1)]!;
      bits |= ((spelt >> 10) | ((token >> 10) << ((spelt >> 5) & 31))) << bitCount;
      bitCount += spelt & 31;
      output.setInt32(byteCount, bits, true);
      byteCount += bitCount >> 3;
      bits >>= bitCount & 24;
      bitCount &= 7;
    }
    this.byteCount = byteCount;
    this.bits = bits;
    this.bitCount = bitCount;
  }
}
