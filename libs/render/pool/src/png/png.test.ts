import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { codeFor } from './huffman.js';
import { encodePng } from './png.js';

const noise = (value) => {
  const once = Math.imul(value ^ (value >>> 15), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
};

function picture(width, height, opaque, colorAt) {
  const pixels = new Int32Array(width * height).map(
    (_, at) => colorAt(at % width, Math.floor(at / width), at) | (opaque ? 0xff000000 : 0),
  );
  return { data: new Uint8Array(pixels.buffer), width, height, opaque };
}

/** libpng reads it back. zlib checks the stream's end and its checksum too, which libpng lets pass. */
async function readBack(given) {
  const png = Buffer.from(encodePng(given));
  const start = png.lastIndexOf('IDAT');
  const rows = inflateSync(png.subarray(start + 4, start + 4 + png.readUInt32BE(start - 4)));
  const { data, info } = await sharp(png).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  expect([info.width, info.height, data.equals(given.data)]).toEqual([given.width, given.height, true]);
  return { bitDepth: png[24], colorType: png[25], filter: rows[0], bytes: png.length };
}

it('keeps every pixel of any picture', async () => {
  const shape = fc.record({
    width: fc.integer({ min: 1, max: 300 }),
    height: fc.integer({ min: 1, max: 60 }),
    opaque: fc.boolean(),
    colors: fc.constantFrom(1, 2, 3, 16, 17, 256, 257, 2000, 2 ** 30),
    run: fc.constantFrom(1, 2, 7, 100),
    period: fc.integer({ min: 1, max: 20_000 }),
    seed: fc.nat(),
  });
  const keeps = async ({ width, height, opaque, colors, run, period, seed }) => {
    const colorAt = (x, y, at) => noise(seed + ((noise(Math.floor((at % period) / run)) >>> 0) % colors));
    await readBack(picture(width, height, opaque, colorAt));
  };
  await fc.assert(fc.asyncProperty(shape, keeps), { numRuns: 80 });
});

it.each([
  [1, { colorType: 3, bitDepth: 1 }],
  [4, { colorType: 3, bitDepth: 2 }],
  [5, { colorType: 3, bitDepth: 4 }],
  [256, { colorType: 3, bitDepth: 8 }],
  [257, { colorType: 2, bitDepth: 8, filter: 0 }],
])('writes %i opaque colours in the least form that holds them', async (colors, form) => {
  expect(await readBack(picture(4, 300, true, (x, y) => y % colors))).toMatchObject(form);
});

it('filters a smooth picture, and packs it better than libvips does unfiltered', async () => {
  const smooth = picture(256, 256, true, (x, y) => x | (y << 8) | (((x + y) >> 1) << 16));
  const raw = { width: 256, height: 256, channels: 4 };
  const theirs = await sharp(smooth.data, { raw }).removeAlpha().png().toBuffer();
  const { filter, bytes } = await readBack(smooth);
  expect([filter, bytes < theirs.length / 2]).toEqual([1, true]);
});

it.each([8190, 8191, 8192, 10_921, 10_922, 10_923])(
  'reaches no further back than it may in rows of %i',
  async (width) => {
    for (const opaque of [true, false]) await readBack(picture(width, 3, opaque, (x) => noise(x >> 1)));
  },
);

it('gives the same bytes whatever it wrote before, and wherever the pixels lie', () => {
  const [first, other] = [1, 2].map((seed) => picture(90, 90, true, (x, y) => noise(seed * (x >> 1) * y)));
  const bytes = encodePng(first);
  encodePng(other);
  const data = Uint8Array.from([0, ...first.data]).subarray(1);
  expect(Buffer.compare(encodePng({ ...first, data }), bytes)).toBe(0);
});

it('makes a complete code within the limit, however uneven the counts', () => {
  const fibonacci = [1, 1];
  while (fibonacci.length < 24) fibonacci.push(fibonacci.at(-1) + fibonacci.at(-2));
  const { lengths } = codeFor(Int32Array.from(fibonacci), 11);
  expect(Math.max(...lengths)).toBeLessThanOrEqual(11);
  expect(lengths.reduce((sum, length) => sum + 2 ** -length, 0)).toBe(1);
});
