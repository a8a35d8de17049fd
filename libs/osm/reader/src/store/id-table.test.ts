import fc from 'fast-check';
import { expect, it } from 'vitest';
import { IdTable, packRows } from '../index.js';

const anyId = fc.oneof(
  fc.integer({ min: -300, max: 300 }),
  fc.integer({ min: 2 ** 32 - 300, max: 2 ** 32 + 300 }),
  fc.integer({ min: 0, max: 2 ** 50 }),
);
const anyBlocks = fc.array(fc.array(fc.tuple(anyId, fc.integer()), { maxLength: 700, size: 'max' }), { maxLength: 4 });

it('finds the first row written for each id, and no other id', () => {
  const property = fc.property(anyBlocks, (blocks) => {
    const packed = blocks.map((rows, block) =>
      packRows({
        ids: Float64Array.from(rows, ([id]) => id),
        columns: [new Int32Array(rows.length).fill(block), Int32Array.from(rows, ([, value]) => value)],
      }),
    );
    const first = new IdTable(packed);
    const again = new IdTable([Buffer.concat([...first.packedChunks()].map(([, bytes]) => bytes))]);

    const expected = new Map(blocks.flat().toReversed());
    const asked = [...expected.keys()].flatMap((id) => [id, id + 1, id - 2 ** 32]);
    for (const table of [first, again]) {
      expect(asked.map((id) => (table.find(id) ? table.value(1) : undefined))).toEqual(
        asked.map((id) => expected.get(id)),
      );
      const listed = [];
      table.forEach((id) => listed.push([id, table.value(1)]));
      expect(listed).toEqual([...expected].sort(([a], [b]) => a - b));
    }
  });
  fc.assert(property, { seed: 11, numRuns: 30 });
});
