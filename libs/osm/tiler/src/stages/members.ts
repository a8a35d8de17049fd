// The geometry of relations' members, on its way from the parts to the groups. In a piece, each member is a field:
// 1 for a located way, and 2 for a node's id, block, longitude and latitude.
import { PbfReader, PbfWriter } from 'pbf';
import { NODE, readLocatedWay, writeLocatedWay, type IdTable, type LocatedWay } from '#libs/osm/reader';
import type { MemberLookup } from '../read/geometry.js';
import type { WorkWriter } from '../work/exchange.js';
import type { Spool, Spooled } from '../work/spool.js';
import { RunWriter, type Entry } from '../work/run.js';
import { PIECE_PAGE_BYTES, type Handover } from './handover.js';

const WAY = 1;
const NODE_FIELD = 2;

export class MemberWriter {
  private readonly pieces = new Map<number, PbfWriter>();

  addWay(group: number, way: LocatedWay): void {
    this.pieceOf(group).writeMessage(WAY, writeLocatedWay, way);
  }

  /** The table is at the node's row. */
  addNode(group: number, id: number, nodes: IdTable): void {
    this.pieceOf(group).writePackedSVarint(NODE_FIELD, [
      id,
      nodes.value(NODE.block),
      nodes.value(NODE.lonE7),
      nodes.value(NODE.latE7),
    ]);
  }

  finish(file: WorkWriter): Handover['pieces'] {
    const pieces = [...this.pieces].map(([group, pbf]): Entry => [group, pbf.finish()]);
    return RunWriter.write(
      file,
      pieces.sort(([a], [b]) => a - b),
      PIECE_PAGE_BYTES,
    );
  }

  private pieceOf(group: number): PbfWriter {
    let pbf = this.pieces.get(group);
    if (!pbf) this.pieces.set(group, (pbf = new PbfWriter()));
    return pbf;
  }
}

export class Members implements MemberLookup {
  private readonly ways = new Map<number, { piece: Spooled; offset: number; length: number }>();
  private readonly nodes = new Map<number, [block: number, lonE7: number, latE7: number]>();

  constructor(private readonly spool: Spool) {}

  add(bytes: Uint8Array): void {
    const piece = this.spool.add(bytes);
    const pbf = new PbfReader(bytes);
    for (let field; (field = pbf.nextField());) {
      const length = pbf.readVarint();
      const offset = pbf.pos;
      const id = pbf.readSVarint();
      if (field === WAY) this.ways.set(id, { piece, offset, length });
      else {
        const block = pbf.readSVarint();
        if (block < (this.nodes.get(id)?.[0] ?? Infinity))
          this.nodes.set(id, [block, pbf.readSVarint(), pbf.readSVarint()]);
      }
      pbf.pos = offset + length;
    }
  }

  way(id: number): LocatedWay | undefined {
    const place = this.ways.get(id);
    return place && readLocatedWay(new PbfReader(place.piece(place.offset, place.length)));
  }

  node(id: number): [lonE7: number, latE7: number] | undefined {
    const node = this.nodes.get(id);
    return node && [node[1], node[2]];
  }
}
