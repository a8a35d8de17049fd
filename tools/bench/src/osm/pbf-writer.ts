// Writes PBF as Geofabrik's is: dense nodes, versions and timestamps, 8,000 objects to a zlib blob. The library's
// encoder takes objects, and is ten times too slow for this. Field numbers are those of osmformat.proto.
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { PbfWriter } from 'pbf';
import type { Bounds } from '#libs/geo/tile';
import type { Member, TagList } from '#libs/osm/reader';
import { mix } from './land.js';
import { versionOf, type Sink } from './pen.js';

const OBJECTS_PER_BLOCK = 8000;
const MEMBER_TYPES = { node: 0, way: 1, relation: 2 };
const deflate = promisify(zlib.deflate);

/** Hot: a buffer of varints that is used again and again. */
class Bytes {
  private readonly bytes = new Uint8Array(16 << 20);
  private length = 0;
  private last = 0;

  varint(value: number): void {
    const { bytes } = this;
    let at = this.length;
    for (; value > 0x7fffffff; value = Math.floor(value / 128)) bytes[at++] = (value % 128) | 128;
    let rest = value | 0;
    for (; rest > 127; rest >>= 7) bytes[at++] = rest | 128;
    bytes[at++] = rest;
    this.length = at;
  }

  delta(value: number): void {
    const difference = value - this.last;
    this.last = value;
    this.varint(difference < 0 ? -2 * difference - 1 : 2 * difference);
  }

  number(field: number, value: number): void {
    this.varint(field << 3);
    this.varint(value);
  }

  /** Empties `from` into a field. */
  move(field: number, from: Bytes): void {
    const { bytes, length } = from;
    if (length === 0) return;
    this.varint((field << 3) | 2);
    this.varint(length);
    if (length > 200) this.bytes.set(bytes.subarray(0, length), this.length);
    else for (let i = 0; i < length; i++) this.bytes[this.length + i] = bytes[i]!;
    this.length += length;
    from.length = from.last = 0;
  }

  take(): Uint8Array {
    const taken = this.bytes.subarray(0, this.length);
    this.length = 0;
    return taken;
  }
}

async function blobOf(type: string, content: Uint8Array): Promise<Buffer> {
  const blob = new PbfWriter();
  blob.writeVarintField(2, content.length);
  blob.writeBytesField(3, await deflate(content, { level: 1, chunkSize: content.length + 1024 }));
  const header = new PbfWriter();
  header.writeStringField(1, type);
  header.writeVarintField(3, blob.pos);
  return Buffer.concat([Uint8Array.of(0, 0, 0, header.pos), header.finish(), blob.finish()]);
}

export function headerBlob([west, south, east, north]: Bounds): Promise<Buffer> {
  const pbf = new PbfWriter();
  const sides = [west, east, north, south].map((degrees) => Math.round(degrees * 1e9));
  pbf.writeMessage(1, () => sides.forEach((side, i) => pbf.writeSVarintField(i + 1, side)), undefined);
  for (const feature of ['OsmSchema-V0.6', 'DenseNodes']) pbf.writeStringField(4, feature);
  pbf.writeStringField(5, 'Sort.Type_then_ID');
  pbf.writeStringField(16, 'tilewright-bench');
  return blobOf('OSMHeader', pbf.finish());
}

/** Give it objects of one type, then `flush`. */
export class BlockWriter implements Sink {
  /** Finished blocks, in order, for the caller to take. zlib packs them on other threads. */
  readonly blobs: Promise<Buffer>[] = [];
  /** When the objects that come next were made. */
  timestampS = 0;
  count = 0;

  private readonly strings = new Map<string, number>();
  private readonly group = new Bytes();
  private readonly object = new Bytes();
  private readonly info = new Bytes();
  private readonly ids = new Bytes();
  private readonly lons = new Bytes();
  private readonly lats = new Bytes();
  private readonly versions = new Bytes();
  private readonly timestamps = new Bytes();
  private readonly list = new Bytes();
  private inBlock = 0;

  node(id: number, lonE7: number, latE7: number, tagList: TagList): void {
    this.ids.delta(id);
    this.lons.delta(lonE7);
    this.lats.delta(latE7);
    this.versions.varint(versionOf(id));
    this.timestamps.delta(this.timestampOf(id));
    for (let i = 0; i < tagList.length; i++) this.list.varint(this.numberOf(tagList[i]!));
    this.list.varint(0);
    this.counted();
  }

  way(id: number, nodeIds: number[], tagList: TagList): void {
    this.start(id, tagList);
    for (const nodeId of nodeIds) this.list.delta(nodeId);
    this.object.move(8, this.list);
    this.group.move(3, this.object);
    this.counted();
  }

  relation(id: number, members: Member[], tagList: TagList): void {
    this.start(id, tagList);
    for (const { role } of members) this.list.varint(this.numberOf(role));
    this.object.move(8, this.list);
    for (const member of members) this.list.delta(member.id);
    this.object.move(9, this.list);
    for (const { type } of members) this.list.varint(MEMBER_TYPES[type]);
    this.object.move(10, this.list);
    this.group.move(4, this.object);
    this.counted();
  }

  flush(): void {
    if (this.inBlock === 0) return;
    this.info.move(1, this.versions);
    this.info.move(2, this.timestamps);
    this.object.move(1, this.ids);
    this.object.move(5, this.info);
    this.object.move(8, this.lats);
    this.object.move(9, this.lons);
    this.object.move(10, this.list);
    this.group.move(2, this.object);
    const block = new PbfWriter();
    block.writeMessage(1, () => ['', ...this.strings.keys()].forEach((text) => block.writeStringField(1, text)), 0);
    block.writeBytesField(2, this.group.take());
    this.blobs.push(blobOf('OSMData', block.finish()));
    this.strings.clear();
    this.inBlock = 0;
  }

  private start(id: number, tagList: TagList): void {
    this.object.number(1, id);
    for (let side = 0; side < 2; side++) {
      for (let i = side; i < tagList.length; i += 2) this.list.varint(this.numberOf(tagList[i]!));
      this.object.move(2 + side, this.list);
    }
    this.info.number(1, versionOf(id));
    this.info.number(2, this.timestampOf(id));
    this.object.move(4, this.info);
  }

  private timestampOf(id: number): number {
    return versionOf(id) === 1 ? this.timestampS : this.timestampS + (mix(id | 0) >>> 8);
  }

  private numberOf(text: string): number {
    return this.strings.get(text) ?? this.strings.set(text, this.strings.size + 1).size;
  }

  private counted(): void {
    this.count++;
    if (++this.inBlock === OBJECTS_PER_BLOCK) this.flush();
  }
}
