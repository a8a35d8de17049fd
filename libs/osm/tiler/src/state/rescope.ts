// What a build covers and where it is centred may come from its nodes, and so may change with them.
import { latE7ToY, lonE7ToX } from '#libs/geo/geometry';
import type { Bounds } from '#libs/geo/tile';
import type { OsmNode } from '#libs/osm/reader';
import { boxesOfReach, joinReaches, reachOf, sampleNodes, Spread, type Nodes, type Reach } from '../read/coverage.js';
import type { InputCoverage } from '../read/scope.js';

import type { CoverageRecord } from '../stages/survey.js';
import type { ChangesFile } from './changes-file.js';
import { incomingOf, type Views } from './incoming.js';

const columnsOf = (nodes: Omit<OsmNode, 'tagList'>[]): Nodes => ({
  ids: Float64Array.from(nodes, ({ id }) => id),
  lonsE7: Int32Array.from(nodes, ({ lonE7 }) => lonE7),
  latsE7: Int32Array.from(nodes, ({ latE7 }) => latE7),
});

function isOnEdge(reach: Reach, [lonE7, latE7]: [number, number]): boolean {
  const [x, y] = [lonE7ToX(lonE7), latE7ToY(latE7)];
  return boxesOfReach(reach).some(({ minX, minY, maxX, maxY }) => x === minX || x === maxX || y === minY || y === maxY);
}

export interface Coverage {
  input: InputCoverage;
  view: Spread;
  record: CoverageRecord;
}

/** `allNodes` goes through those from after the update. It is needed only if an outermost node has moved. */
export async function coverageAfter(
  changes: ChangesFile,
  { before }: Views,
  old: { record: CoverageRecord; boxes: Bounds[] },
  allNodes: () => AsyncIterable<OsmNode[]>,
): Promise<Coverage> {
  const view = new Spread(old.record.view);
  const spread = old.record.spread && new Spread(old.record.spread);
  let { reach } = old.record;
  let mayHaveShrunk = false;
  const count = (id: number, [lonE7, latE7]: [number, number], amount: number) => {
    const nodes = columnsOf([{ id, lonE7, latE7 }]);
    const samples = sampleNodes(nodes, []);
    for (const each of [view, spread]) each?.add(samples, amount);
    if (amount > 0) reach = joinReaches(reach, reachOf(nodes));
  };
  for (const [id, node] of incomingOf(changes, 'node')) {
    const was = before.node(id);
    if (was && was[0] === node?.lonE7 && was[1] === node.latE7) continue;
    if (was) count(id, was, -1);
    if (node) count(id, [node.lonE7, node.latE7], 1);
    mayHaveShrunk ||= was !== undefined && isOnEdge(old.record.reach, was);
  }

  const { boxes } = old;
  if (mayHaveShrunk && boxes.length === 0) {
    reach = {};
    for await (const nodes of allNodes()) reach = joinReaches(reach, reachOf(columnsOf(nodes)));
  }
  return {
    input: { boxes, reach, spread },
    view,
    record: { reach, spread: spread?.toRecord(), view: view.toRecord() },
  };
}
