// Hands a part's nodes to the parts whose ways need them. Both lists are in order, so no lookup ever waits for a disk.
import { NODE, RowPacker } from '#libs/osm/reader';

import { forEachId, rangesOverlap } from '../work/id-set.js';
import { RunWriter } from '../work/run.js';
import { PIECE_PAGE_BYTES, type Handover } from './handover.js';
import { loadTable, readSurvey } from './survey.js';
import { fileOf, type TaskContext } from './task.js';

export async function locate({ exchange }: TaskContext, part: number): Promise<void> {
  const { parts } = await readSurvey(exchange);
  const nodes = await loadTable(exchange, part, 'node');
  const packer = new RowPacker(NODE.latE7 + 1);
  const [blocks, lonsE7, latsE7] = packer.columns;
  const copy = (id: number) => {
    if (!nodes.find(id)) return;
    const row = packer.add(id);
    blocks![row] = nodes.value(NODE.block);
    lonsE7![row] = nodes.value(NODE.lonE7);
    latsE7![row] = nodes.value(NODE.latE7);
  };

  await exchange.write<Handover>(fileOf('locate', part), async (file) => {
    const pieces = new RunWriter(file, PIECE_PAGE_BYTES);
    for (const [other, { wanted }] of parts.entries()) {
      if (!rangesOverlap(wanted?.range, nodes.range)) continue;
      await forEachId(exchange, [fileOf('scan', other), wanted!.run], nodes.range!, copy);
      const packed = packer.finish();
      if (packed.length > 0) pieces.add(other, Buffer.concat(packed));
    }
    return { pieces: pieces.finish() };
  });
}
