import { createCanvas } from '@napi-rs/canvas';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { placing } from '../geometry/matrix.js';
import { scaleAndThin } from '../geometry/path.js';
import { Bitmap } from './bitmap.js';
import { wholeRows } from './clip.js';
import { over, packChannels } from './color.js';
import { clipTo } from './footprint.js';
import { scanPolygon } from './polygon.js';
import { Stroker } from './stroke.js';

const SIDE = 40;
const CLIP = wholeRows(SIDE, 0, SIDE);
const coordinate = fc.noBias(fc.integer({ min: -100, max: SIDE * 10 + 100 })).map((tenths) => tenths / 10);
const pathOf = (least: number) =>
  fc.array(fc.tuple(coordinate, coordinate), { minLength: least, maxLength: 6 }).map((points) => points.flat());

/** The alpha that Skia gives each pixel. */
function skiaAlphas(path: number[], draw: (context) => void) {
  const canvas = createCanvas(SIDE, SIDE);
  const context = canvas.getContext('2d');
  for (let at = 0; at < path.length; at += 2) context.lineTo(path[at]!, path[at + 1]!);
  draw(context);
  return canvas.data().filter((_, index) => index % 4 === 3);
}

function strokeAlphas(path: number[], pen) {
  const bitmap = new Bitmap(SIDE, SIDE);
  const whole = { inner: 0, softness: 1, cap: 'round', join: 'round', miterLimit: 2, roundLimit: 1, color: -1, ...pen };
  new Stroker({ bitmap, clip: CLIP }, placing(0, 0)).stroke(path, false, whole);
  return [...bitmap.pixels].map((color) => color >>> 24);
}

it('fills the pixels that Skia fills whole, none that it leaves clear, and none twice', () => {
  fc.assert(
    fc.property(pathOf(3), (ring) => {
      const visits = new Uint8Array(SIDE * SIDE);
      scanPolygon([ring], CLIP, (y, from, to) => {
        for (let x = from; x < to; x++) visits[y * SIDE + x]!++;
      });
      const alphas = skiaAlphas(ring, (context) => context.fill());
      // A sliver may hold a pixel's centre and next to none of its area.
      const wrong = visits.filter(
        (count, at) => (alphas[at] === 255 && count === 0) || (alphas[at] === 0 && count === 1),
      );
      expect(wrong.length).toBeLessThanOrEqual(2);
      expect(Math.max(...visits)).toBeLessThanOrEqual(1);
    }),
  );
});

describe('a stroke', () => {
  it('with round joins and caps covers the pixels within half its width of the line', () => {
    const distanceTo = (path, x, y) => {
      let least = Infinity;
      for (let at = 2; at < path.length; at += 2) {
        const [dx, dy, fromX, fromY] = [
          path[at] - path[at - 2],
          path[at + 1] - path[at - 1],
          x - path[at - 2],
          y - path[at - 1],
        ];
        const share = Math.min(1, Math.max(0, (fromX * dx + fromY * dy) / (dx * dx + dy * dy)));
        least = Math.min(least, Math.hypot(fromX - dx * share, fromY - dy * share));
      }
      return least;
    };
    const lines = pathOf(2)
      .map((path) => scaleAndThin(path, 1, 0))
      .filter((path) => path.length >= 4);
    fc.assert(
      fc.property(lines, fc.integer({ min: 1, max: 6 }), (path, halfWidth) => {
        const wrong = strokeAlphas(path, { outer: halfWidth + 0.5 }).filter((alpha, at) => {
          const away = distanceTo(path, (at % SIDE) + 0.5, Math.floor(at / SIDE) + 0.5);
          return (away < halfWidth - 0.6 && alpha < 255) || (away > halfWidth + 0.6 && alpha > 0);
        });
        expect(wrong).toEqual([]);
      }),
    );
  });

  it.each([
    ['miter', 'square'],
    ['bevel', 'butt'],
    ['round', 'round'],
  ])('with %s joins and %s caps has Skia’s shape, and is no darker at its corners', (join, cap) => {
    const path = [7, 32, 10, 9, 30, 12, 31, 30];
    const expected = skiaAlphas(path, (context) =>
      Object.assign(context, { lineWidth: 8, lineJoin: join, lineCap: cap }).stroke(),
    );
    const alphas = strokeAlphas(path, { outer: 4.5, join, cap, color: packChannels(0, 0, 0, 0.4) });
    expect(Math.max(...alphas)).toBe(102);
    // Square and butt ends are not smoothed, as in MapLibre.
    expect(alphas.filter((alpha, at) => Math.abs(alpha / 0.4 - expected[at]!) > 64).length).toBeLessThan(25);
  });
});

it('gives each pixel to exactly one of four tiles, at any bearing', () => {
  fc.assert(
    fc.property(fc.integer({ min: 0, max: 359 }), fc.constantFrom(20, 20.5), (degrees, middle) => {
      const visits = new Uint8Array(SIDE * SIDE);
      for (const [left, top] of [
        [-99, -99],
        [0, -99],
        [-99, 0],
        [0, 0],
      ] as const) {
        const clip = clipTo(
          placing(middle, middle, 1, (degrees * Math.PI) / 180),
          { left, top, right: left + 99, bottom: top + 99 },
          CLIP,
        );
        for (let y = clip.top; y < clip.bottom; y++)
          for (let x = clip.from[y]!; x < clip.to[y]!; x++) visits[y * SIDE + x]!++;
      }
      expect(new Set(visits)).toEqual(new Set([1]));
    }),
  );
});

it('lays one colour over another as Porter and Duff say, to the nearest byte', () => {
  const share = fc.nat(255).map((byte) => byte / 255);
  const color = fc.tuple(share, share, share, share).map(([r, g, b, a]) => packChannels(r * a, g * a, b * a, a));
  const channelsOf = (packed: number) => [...new Uint8Array(Int32Array.of(packed).buffer)];
  fc.assert(
    fc.property(color, color, (top, bottom) => {
      const [above, below] = [channelsOf(top), channelsOf(bottom)];
      const expected = above.map((byte, channel) => byte + Math.round(below[channel]! * (1 - above[3]! / 255)));
      expect(channelsOf(over(top, bottom))).toEqual(expected);
    }),
  );
});
