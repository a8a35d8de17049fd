import { randomBytes } from 'node:crypto';
import { expect, it } from 'vitest';
import { encodeHeader, frameBlock } from './encode.js';
import { unpackLz4 } from './lz4.js';
import { streamPbf } from './stream.js';

it.each([4093, 2 ** 20, 2 ** 23])('gives the blobs of a stream that comes %i bytes at a time', async (size) => {
  const header = { boxes: [[1, 2, 3, 4]], replication: { sequence: 7 } };
  const blobs = [10, 700_000, 1_500_000, 10].map((length) => frameBlock('OSMData', randomBytes(length), 0));
  const file = Buffer.concat([frameBlock('OSMHeader', encodeHeader(header)), ...blobs]);
  async function* body() {
    for (let at = 0; at < file.length; at += size) yield file.subarray(at, at + size);
  }
  const taken = [];
  const found = await streamPbf('a.pbf', body(), async ({ position }, bytes) => {
    taken.push(bytes.equals(blobs[taken.length]) && file.indexOf(bytes) === position);
  });
  expect([found, taken]).toEqual([header, [true, true, true, true]]);
});

it('unpacks LZ4 whose match overlaps itself, and refuses a block that is cut or points before its start', () => {
  const block = (distance) => Uint8Array.of(0x2f, 97, 98, distance, 0, 1, 0x10, 99);
  expect(Buffer.from(unpackLz4(block(2), 23)).toString()).toBe(`${'ab'.repeat(11)}c`);
  const cut = [0, 1, 2, 3, 4, 5, 6, 7].map((length) => [block(2).subarray(0, length), 23]);
  for (const [bytes, length] of [[block(3), 23], [block(0), 23], [block(2), 22], [block(2), 24], ...cut]) {
    expect(() => unpackLz4(bytes, length)).toThrow(/LZ4/);
  }
});
