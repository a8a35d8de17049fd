import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { shapeArabic } from './arabic.js';
import { visualLines } from './bidi.js';
import { textOf } from './characters.js';
import { findLineEnds } from './line-breaks.js';
import { leastWidthOf, shapeText } from './shape.js';
import { withVerticalPunctuation } from './vertical.js';

const charactersOf = (text: string) =>
  [...text].map((character) => ({ code: character.codePointAt(0)!, run: {} as never }));

describe('Arabic shaping', () => {
  // The expected code points are from Unicode's charts of presentation forms.
  it.each([
    ['initial, medial and final forms', 'مصر', '\ufee3\ufebc\ufeae'],
    ['letters that do not join forwards', 'دار', '\ufea9\ufe8d\ufead'],
    ['the lam-alef ligature', 'سلام', '\ufeb3\ufefc\ufee1'],
    ['joins across a vowel mark', 'بَب', '\ufe91\u064e\ufe90'],
    ['Persian letters', 'پارک', '\ufb58\ufe8e\ufead\ufb8e'],
    ['a break at a zero-width non-joiner', 'ب\u200cب', '\ufe8f\u200c\ufe8f'],
    ['other text as it is', 'A1 ל', 'A1 ל'],
  ])('gives %s', (_, text, expected) => {
    expect(shapeArabic(text)).toBe(expected);
  });
});

it('never takes text to be wider than it is set', () => {
  const markOf = ({ code }) => ({ advance: code === 0x28 || code === 0x29 ? 5 : 1 + (code % 13) }) as never;
  const plain = (text) => charactersOf(text).map(({ code }) => ({ code, run: { scale: 1.5, drop: 1 } as never }));
  const format = { maxWidth: Infinity, lineHeight: 28, letterSpacing: 0, flow: 'horizontal' } as const;
  const texts = fc.string({ unit: fc.constantFrom(...'Aiж() \n\x1cאب\u200f東'), maxLength: 12 }).map(plain);
  fc.assert(fc.property(texts, (text) => leastWidthOf(text, markOf) <= (shapeText(text, markOf, format)?.width ?? 0)));
  expect(leastWidthOf(plain('Via'), markOf)).toBe(shapeText(plain('Via'), markOf, format)!.width);
});

it('orders right-to-left lines for display, with numbers forwards and brackets mirrored', () => {
  const lines = visualLines(charactersOf('אב 12 (גד)'), [6, 10]);
  expect(lines.map((line) => textOf(line).trim())).toEqual(['12 בא', '(דג)']);
});

describe('wrapping', () => {
  const wrap = (text: string, maxWidth: number) => {
    const characters = charactersOf(text);
    const ends = findLineEnds(
      characters,
      characters.map(() => 12),
      maxWidth * 12,
    );
    return ends.map((end, line) => textOf(characters.slice(ends[line - 1] ?? 0, end)).trim());
  };

  it.each([
    ['leaves a short label whole', 'Old Town', 10, ['Old Town']],
    ['balances lines', 'Museum of the Sea', 14, ['Museum of', 'the Sea']],
    ['breaks after a hyphen', 'Baden-Baden', 6, ['Baden-', 'Baden']],
    ['never breaks a word', 'Llanfairpwll', 4, ['Llanfairpwll']],
    ['keeps a newline', 'A\nB', 10, ['A', 'B']],
    ['breaks between Thai words', 'โรงเรียนภาษา', 8, ['โรงเรียน', 'ภาษา']],
    ['breaks between ideographs', '北京大学图书', 3, ['北京大', '学图书']],
  ])('%s', (_, text, maxWidth, expected) => {
    expect(wrap(text, maxWidth)).toEqual(expected);
  });
});

it('turns punctuation for vertical text, except beside Latin letters', () => {
  expect(textOf(withVerticalPunctuation(charactersOf('「東」、京(A)')))).toBe('﹁東﹂︑京(A)');
});
