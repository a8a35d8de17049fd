// The geometry of relations' members, on its way from the parts to the groups. In a piece, each member is a field:
// 1 for a located way, and 2 for a node's id, block, longitude and latitude.
import { PbfReader, PbfWriter } from 'pbf';
import { NODE, readLocatedWay, writeLocatedWay, type IdTable, type LocatedWay } from '#libs/osm/reader';
import type { MemberLookup } from '../read/geometry.js';
import type { WorkWriter } from '../work/exchange.js';
import type { Spool, Spooled } from '../work/spool.js';
import { RunWriter } from '../work/run.js';
import { PIECE_PAGE_BYTES, type Handover } from './handover.js';

const WAY = 1;
const NODE_FIELD = 2;
const WAITING_BYTES = 4 * 2 ** 20;

export class MemberWriter {
  private readonly waiting = new Map<number, PbfWriter>();
  private readonly stored = new Map<number, Spooled[]>();
  private waitingBytes = 0;

  /** A way is written once for each group that needs it, so all of them may be far larger than the part. */
  constructor(private readonly spool: Spool) {}

  addWay(group: number, way: LocatedWay): void {
    this.write(group, (pbf) => pbf.writeMessage(WAY, writeLocatedWay, way));
  }

  /** The table is at the node's row. */
  addNode(group: number, id: number, nodes: IdTable): void {
    const numbers = [id, nodes.value(NODE.block), nodes.value(NODE.lonE7), nodes.value(NODE.latE7)];
    this.write(group, (pbf) => pbf.writePackedSVarint(NODE_FIELD, numbers));
  }

  finish(file: WorkWriter): Handover['pieces'] {
    this.store();
    const run = new RunWriter(file, PIECE_PAGE_BYTES);
    for (const [group, stored] of [...this.stored].sort(([a], [b]) => a - b))
      run.add(group, Buffer.concat(stored.map((load) => load())));
    return run.finish();
  }

  private write(group: number, fill: (pbf: PbfWriter) => void): void {
    let pbf = this.waiting.get(group);
    if (!pbf) this.waiting.set(group, (pbf = new PbfWriter()));
    const start = pbf.pos;
    fill(pbf);
    if ((this.waitingBytes += pbf.pos - start) > WAITING_BYTES) this.store();
  }

  private store(): void {
    for (const [group, pbf] of this.waiting) {
      const spooled = this.spool.add(pbf.finish().slice());
      if (!this.stored.get(group)?.push(spooled)) this.stored.set(group, [spooled]);
    }
    this.waiting.clear();
    this.waitingBytes = 0;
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
