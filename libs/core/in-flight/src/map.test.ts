import { expect, it } from 'vitest';
import { InFlightMap } from './map.js';

it('holds what a Map holds, however many entries have come and gone', () => {
  const [map, plain] = [new InFlightMap(), new Map()];
  for (let i = 0; i < 5000; i++) {
    for (const one of [map, plain]) {
      one.set((i * 7) % 101, i);
      one.delete((i * 13) % 103);
    }
  }
  expect(map.entries()).toEqual([...plain]);
  expect([map.size, map.get(5)]).toEqual([plain.size, plain.get(5)]);
});
