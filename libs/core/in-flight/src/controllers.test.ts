import { expect, it } from 'vitest';
import { borrowController, returnController } from './controllers.js';

function isLentAgain(use) {
  const controller = borrowController();
  use(controller);
  returnController(controller);
  return borrowController() === controller;
}

it('lends a controller again only if its signal is as good as new', () => {
  expect(isLentAgain(() => undefined)).toBe(true);
  expect(isLentAgain((controller) => controller.abort())).toBe(false);
  expect(isLentAgain(({ signal }) => signal.addEventListener('abort', () => undefined))).toBe(false);
});

it('does not keep one for good', () => {
  const seen = new Set();
  for (let i = 0; i < 1000; i++) {
    const controller = borrowController();
    seen.add(controller);
    returnController(controller);
  }
  expect(seen.size).toBeGreaterThan(1);
  expect(seen.size).toBeLessThan(100);
});
