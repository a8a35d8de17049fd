import { expect, it } from 'vitest';
import { acceptedFormat } from './negotiate.js';

it.each([
  [undefined, 'png'],
  ['*/*', 'png'],
  ['image/*', 'png'],
  ['text/html', 'png'],
  // Chrome, Firefox and MapLibre GL JS.
  ['image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8', 'webp'],
  ['image/avif,image/webp,image/png,image/svg+xml,image/*;q=0.8,*/*;q=0.5', 'webp'],
  ['image/webp,*/*', 'webp'],
  // Safari 13.
  ['image/png,image/svg+xml,image/*;q=0.8,video/*;q=0.8,*/*;q=0.5', 'png'],
  ['IMAGE/WebP ; Q=0.1', 'webp'],
  ['image/webp;q=0.9, image/png', 'png'],
  ['image/webp;q=0.9, */*', 'png'],
  ['image/webp;q=0', 'png'],
  ['image/webp;q=much', 'png'],
  ['image/jpeg', 'jpg'],
  ['image/png;q=0, image/*', 'jpg'],
])('answers Accept: %s with %s', (accept, format) => {
  expect(acceptedFormat(accept, ['png', 'jpg', 'webp'])).toBe(format);
});
