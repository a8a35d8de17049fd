import { NOWHERE } from '../objects.js';
import type { NodeGroup } from '../pbf/block.js';
import { packRows, pickRows } from './chunk.js';
import type { IdTable } from './id-table.js';

/** The columns of a table of nodes. The block comes first, so that of two nodes with one id the earlier stays. */
export const NODE = { block: 0, lonE7: 1, latE7: 2, version: 3 } as const;

/** A place that a way gives for a node counts for less than the node itself, in whatever block that is. */
export const ON_A_WAY = 2 ** 31 - 1;

/** Those that have a place. A column of one value takes no room. */
export function packNodes({ ids, lonsE7, latsE7 }: NodeGroup, block: number, versions?: Int32Array): Uint8Array {
  const columns = [new Int32Array(ids.length).fill(block), lonsE7, latsE7, versions ?? new Int32Array(ids.length)];
  if (!lonsE7.includes(NOWHERE)) return packRows({ ids, columns });
  const placed = [...ids.keys()].filter((row) => lonsE7[row] !== NOWHERE);
  return packRows(pickRows({ ids, columns }, placed));
}

/** The longitude and latitude of each, or `NOWHERE`. */
export function locateNodes(nodes: IdTable, ids: readonly number[]): number[] {
  const locationsE7: number[] = [];
  for (const id of ids) {
    if (nodes.find(id)) locationsE7.push(nodes.value(NODE.lonE7), nodes.value(NODE.latE7));
    else locationsE7.push(NOWHERE, 0);
  }
  return locationsE7;
}
