// A way with the places of its nodes, and its paths in world units.
import type { PbfReader, PbfWriter } from 'pbf';
import { extendPath, keepPath, latE7ToY, lonE7ToX, unwrap, type Path } from '#libs/geo/geometry';
import { NOWHERE } from './objects.js';

export interface LocatedWay {
  id: number;
  nodeIds: readonly number[];
  /** Longitude and latitude of each node. One that the input lacks has the longitude `NOWHERE`. */
  locationsE7: readonly number[];
}

export function lacksNodes(locationsE7: readonly number[]): boolean {
  return locationsE7.includes(NOWHERE);
}

/** One line, or where nodes are missing the stretches between them: to join those would draw a road that is not there. */
export function linesThrough(locationsE7: readonly number[], toY = latE7ToY): Path[] {
  const lines: Path[] = [];
  let line: Path = [];
  for (let i = 0; i < locationsE7.length; i += 2) {
    if (locationsE7[i] !== NOWHERE) {
      extendPath(line, lonE7ToX(locationsE7[i]!), toY(locationsE7[i + 1]!));
      continue;
    }
    keepPath(lines, unwrap(line), 'line');
    line = [];
  }
  keepPath(lines, unwrap(line), 'line');
  return lines;
}

/** The nodes that there are. It is not unwrapped. */
export function pathThrough(locationsE7: readonly number[], toY = latE7ToY): Path {
  const path: Path = [];
  for (let i = 0; i < locationsE7.length; i += 2) {
    if (locationsE7[i] !== NOWHERE) extendPath(path, lonE7ToX(locationsE7[i]!), toY(locationsE7[i + 1]!));
  }
  return path;
}

/** As varints: its id, the count of its nodes, and each node's id, longitude and latitude less the last one's. */
export function writeLocatedWay({ id, nodeIds, locationsE7 }: LocatedWay, pbf: PbfWriter): void {
  pbf.writeSVarint(id);
  pbf.writeVarint(nodeIds.length);
  for (let i = 0; i < nodeIds.length; i++) {
    pbf.writeSVarint(nodeIds[i]! - (i > 0 ? nodeIds[i - 1]! : 0));
    pbf.writeSVarint(locationsE7[2 * i]! - (i > 0 ? locationsE7[2 * i - 2]! : 0));
    pbf.writeSVarint(locationsE7[2 * i + 1]! - (i > 0 ? locationsE7[2 * i - 1]! : 0));
  }
}

export function readLocatedWay(pbf: PbfReader): LocatedWay {
  const id = pbf.readSVarint();
  const nodeIds: number[] = [];
  const locationsE7: number[] = [];
  for (let left = pbf.readVarint(), nodeId = 0, lonE7 = 0, latE7 = 0; left > 0; left--) {
    nodeIds.push((nodeId += pbf.readSVarint()));
    locationsE7.push((lonE7 = (lonE7 + pbf.readSVarint()) | 0), (latE7 = (latE7 + pbf.readSVarint()) | 0));
  }
  return { id, nodeIds, locationsE7 };
}
