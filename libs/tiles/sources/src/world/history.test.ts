import { expect, it } from 'vitest';
import { tileAt } from '#libs/geo/tile';
import { encodeMvt } from '#libs/geo/vector-tile';
import { Stamps } from '#libs/tiles/history';
import { servedWithWorld } from './source.js';

/** West of Madrid, with streets all over it, and these towns in each tile. */
async function stampsWith(...names) {
  const streets = Array.from({ length: 16 }, (_, i) => [0, i * 256, 4096, i * 256 + 200]);
  const town = (name) => ({
    shape: { kind: 'point', paths: [[2000, 2000]] },
    attributes: ['class', 'town', 'name', name],
  });
  const data = encodeMvt([
    { name: 'transportation', extent: 4096, features: [{ shape: { kind: 'line', paths: streets }, attributes: [] }] },
    { name: 'place', extent: 4096, features: names.map(town) },
  ]);
  const source = await servedWithWorld([
    {
      ...{ id: 'a', version: names.join(), history: { base: 'a', logs: [], surroundings: [] } },
      metadata: { format: 'pbf', minzoom: 0, maxzoom: 14, bounds: [-3.95, 40.3, -3.8, 40.45] },
      getTile: async () => ({ data, compression: 'identity' }),
    },
  ]);
  const stamps = new Stamps(source.history, []);
  const [inside, madrid] = [tileAt([-3.87, 40.37], 14), tileAt([-3.7026, 40.4165], 12)];
  const beyond = await source.getTile(madrid);
  return { inside: stamps.ofTile(inside), beyond: stamps.ofTile(madrid), bytes: beyond?.data };
}

it('changes the stamps beyond an extract only when an update changes what the world shows there', async () => {
  const [before, renamed, capital] = [
    await stampsWith('Oldtown'),
    await stampsWith('Newtown'),
    await stampsWith('Madrid'),
  ];
  expect(renamed).toEqual(before);
  expect(capital.bytes).not.toEqual(before.bytes);
  expect(capital.beyond).not.toBe(before.beyond);
  expect(capital.inside).toBe(before.inside);
});
