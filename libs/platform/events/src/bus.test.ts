import { expect, it } from 'vitest';
import { EventBus } from './bus.js';

it('brings an event to each process once, through a primary and a Redis that echoes', () => {
  const [worker, sibling, gone, primary, replica] = Array.from({ length: 5 }, () => new EventBus());
  const subscribers = [primary, replica].map((bus) =>
    bus.bridge((message) => subscribers.forEach((one) => one(message))),
  );
  for (const bus of [worker, sibling, gone]) {
    const pipe = new AbortController();
    const toPrimary = primary.bridge((message) => toWorker(message), pipe.signal);
    const toWorker = bus.bridge(toPrimary);
    if (bus === gone) pipe.abort();
  }
  const heard = [worker, sibling, gone, primary, replica].map((bus) => {
    const sources = [];
    bus.subscribe('source-changed', ({ source }) => sources.push(source));
    return sources;
  });
  worker.publish('source-changed', { source: 'a' });
  replica.publish('source-changed', { source: 'b' });
  expect(heard.map((sources) => sources.join(''))).toEqual(['ab', 'ab', '', 'ab', 'ab']);
});
