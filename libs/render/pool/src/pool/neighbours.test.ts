import { expect, it, onTestFinished, vi } from 'vitest';
import { tileView } from '../views.js';
import { MAX_DELAY_MS, Neighbours, spotOf } from './neighbours.js';

const tile = (x, z = 12, style = 'a') => ({
  x,
  spot: spotOf(style, tileView({ z, x, y: 900 }, 512)),
});
const [one, two] = [{ name: 'one' }, { name: 'two' }];

it('keeps each of two bursts with one worker, and leaves neither idle', () => {
  const neighbours = new Neighbours();
  const queue = [10, 11, 12, 13, 14, 500, 501].map((x) => tile(x));
  const taken = [one, two, one, two, one, two, one].map(
    (worker) => neighbours.take(queue, [worker], [worker === one ? two : one]).job.x,
  );
  expect(taken).toEqual([10, 500, 11, 501, 12, 13, 14]);
});

it('chooses the idle worker that drew a neighbour of the same style and zoom', () => {
  const workerFor = (job) => {
    const neighbours = new Neighbours();
    neighbours.take([tile(10)], [two], []);
    return neighbours.take([job], [one, two], []).worker;
  };
  expect([tile(14), tile(15), tile(10, 13), tile(10, 12, 'b')].map(workerFor)).toEqual([two, one, one, one]);
});

it('lets tiles overtake one that waits for only so long', () => {
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => vi.useRealTimers());
  const neighbours = new Neighbours();
  neighbours.take([tile(0)], [one], []);
  const queue = [500, ...Array(100).keys()].map((x) => tile(x));
  const taken = Array.from({ length: 101 }, () => {
    vi.advanceTimersByTime(MAX_DELAY_MS / 10);
    return neighbours.take(queue, [one], []).job.x;
  });
  expect(taken.indexOf(500)).toBe(10);
});
