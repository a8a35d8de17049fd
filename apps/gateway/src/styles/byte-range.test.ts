import { expect, it } from 'vitest';
import { parseByteRange } from './byte-range.js';

// The first four are the examples of RFC 9110, section 14.1.2.
it.each([
  ['bytes=0-499', { offset: 0, end: 500 }],
  ['bytes=500-999', { offset: 500, end: 1000 }],
  ['bytes=-500', { offset: 9500, end: 10_000 }],
  ['bytes=9500-', { offset: 9500, end: 10_000 }],
  ['bytes=9999-20000', { offset: 9999, end: 10_000 }],
  ['bytes=-20000', { offset: 0, end: 10_000 }],
  ['bytes=10000-', 'unsatisfiable'],
  ['bytes=-0', 'unsatisfiable'],
  ['bytes=5-4', undefined],
  ['bytes=0-0,-1', undefined],
  ['items=0-1', undefined],
])('reads %s of 10,000 bytes', (header, expected) => {
  expect(parseByteRange(header, 10_000)).toEqual(expected);
});
