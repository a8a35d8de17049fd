// Field numbers are those of osmformat.proto and fileformat.proto.
import zlib from 'node:zlib';
import { PbfWriter } from 'pbf';
import type { OsmNode, OsmObjects, OsmRelation, OsmWay, TagList } from '../objects.js';
import { MEMBER_TYPES } from './block.js';
import type { OsmHeader } from './file.js';

function differences(values: number[]): number[] {
  return values.map((value, i) => (i > 0 ? value - values[i - 1]! : value));
}

/** A PrimitiveBlock, so that objects from anywhere go the same way as those from PBF. */
export function encodeBlock({ nodes = [], ways = [], relations = [] }: Partial<OsmObjects>): Uint8Array {
  const pbf = new PbfWriter();
  // String 0 ends a node's tags, so even an empty key needs another number.
  const strings = new Map<string, number>();
  const numberOf = (text: string) => strings.get(text) ?? strings.set(text, strings.size + 1).size;

  const writeEveryOther = (tagList: TagList, first: number) => {
    for (let i = first; i < tagList.length; i += 2) pbf.writeVarint(numberOf(tagList[i]!));
  };
  const writeKeys = (tagList: TagList) => writeEveryOther(tagList, 0);
  const writeValues = (tagList: TagList) => writeEveryOther(tagList, 1);
  const writeInfo = (version: number) => pbf.writeVarintField(1, version);
  const writeHead = ({ id, tagList, version }: OsmWay | OsmRelation) => {
    pbf.writeVarintField(1, id);
    if (tagList.length > 0) {
      pbf.writeMessage(2, writeKeys, tagList);
      pbf.writeMessage(3, writeValues, tagList);
    }
    if (version) pbf.writeMessage(4, writeInfo, version);
  };
  const writeNodeTags = (all: OsmNode[]) => {
    for (const { tagList } of all) {
      for (const text of tagList) pbf.writeVarint(numberOf(text));
      pbf.writeVarint(0);
    }
  };
  const writeNodes = (all: OsmNode[]) => {
    pbf.writePackedSVarint(1, differences(all.map(({ id }) => id)));
    const versions = all.map(({ version = 0 }) => version);
    if (versions.some(Boolean)) pbf.writeMessage(5, () => pbf.writePackedVarint(1, versions), undefined);
    pbf.writePackedSVarint(8, differences(all.map(({ latE7 }) => latE7)));
    pbf.writePackedSVarint(9, differences(all.map(({ lonE7 }) => lonE7)));
    pbf.writeMessage(10, writeNodeTags, all);
  };
  const writeWay = (way: OsmWay) => {
    writeHead(way);
    pbf.writePackedSVarint(8, differences(way.nodeIds));
    if (!way.locationsE7) return;
    pbf.writePackedSVarint(9, differences(way.locationsE7.filter((_, i) => i % 2 === 1)));
    pbf.writePackedSVarint(10, differences(way.locationsE7.filter((_, i) => i % 2 === 0)));
  };
  const writeRelation = (relation: OsmRelation) => {
    const { members } = relation;
    writeHead(relation);
    pbf.writePackedVarint(
      8,
      members.map(({ role }) => numberOf(role)),
    );
    pbf.writePackedSVarint(9, differences(members.map((member) => member.id)));
    pbf.writePackedVarint(
      10,
      members.map(({ type }) => MEMBER_TYPES.indexOf(type)),
    );
  };

  if (nodes.length > 0) pbf.writeMessage(2, () => pbf.writeMessage(2, writeNodes, nodes), undefined);
  pbf.writeMessage(2, () => ways.forEach((way) => pbf.writeMessage(3, writeWay, way)), undefined);
  pbf.writeMessage(2, () => relations.forEach((relation) => pbf.writeMessage(4, writeRelation, relation)), undefined);
  pbf.writeMessage(1, () => ['', ...strings.keys()].forEach((text) => pbf.writeStringField(1, text)), undefined);
  return pbf.finish();
}

/** A HeaderBlock. It has room for one box. */
export function encodeHeader({ boxes: [box], replication = {} }: OsmHeader): Uint8Array {
  const pbf = new PbfWriter();
  const writeBox = ([west, south, east, north]: number[]) =>
    [west!, east!, north!, south!].forEach((side, i) => pbf.writeSVarintField(i + 1, Math.round(side * 1e9)));
  if (box) pbf.writeMessage(1, writeBox, box);
  for (const feature of ['OsmSchema-V0.6', 'DenseNodes']) pbf.writeStringField(4, feature);
  const { timestamp, sequence, url } = replication;
  if (timestamp !== undefined) pbf.writeVarintField(32, Math.floor(Date.parse(timestamp) / 1000));
  if (sequence !== undefined) pbf.writeVarintField(33, sequence);
  if (url !== undefined) pbf.writeStringField(34, url);
  return pbf.finish();
}

/** A block as it stands in a file. `level` is zlib's. */
export function frameBlock(type: 'OSMHeader' | 'OSMData', block: Uint8Array, level = 1): Buffer {
  const blob = new PbfWriter();
  blob.writeVarintField(2, block.length);
  blob.writeBytesField(3, zlib.deflateSync(block, { level }));
  const body = blob.finish();
  const header = new PbfWriter();
  header.writeStringField(1, type);
  header.writeVarintField(3, body.length);
  const head = header.finish();
  const length = Buffer.alloc(4);
  length.writeUInt32BE(head.length);
  return Buffer.concat([length, head, body]);
}
