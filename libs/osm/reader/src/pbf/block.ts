// Decodes a PrimitiveBlock. Field numbers are those of osmformat.proto. The loops over nodes are hot.
import { PbfReader } from 'pbf';
import type { OsmType } from '#libs/osm/profile';
import { isOnEarth, NOWHERE, type OsmRelation, type TagList } from '../objects.js';

/** Nodes as columns. A node with no valid place has the longitude `NOWHERE`. */
export interface NodeGroup {
  ids: Float64Array;
  lonsE7: Int32Array;
  latsE7: Int32Array;
  /** Reads the nodes' tags in turn: call it once for each node. */
  nextTags(): TagList;
  /** Each node's version, or 0 where the file has none. */
  versions(): Int32Array;
}

export const MEMBER_TYPES: readonly OsmType[] = ['node', 'way', 'relation'];

const NO_TAGS: TagList = [];
const NO_NUMBERS: Float64Array = new Float64Array(0);

/** Editors number new objects -1, -2… in every file, so each input's negative ids are moved this far apart. */
const NEGATIVE_IDS_PER_INPUT = 2 ** 40;

/** Running sums of the packed field at `pbf.pos`. */
function readDeltas(pbf: PbfReader): Float64Array {
  const end = pbf.readPackedEnd();
  let count = 0;
  for (let at = pbf.pos; at < end; at++) count += 1 - (pbf.buf[at]! >> 7);
  const sums = new Float64Array(count);
  for (let i = 0, sum = 0; i < count; i++) sums[i] = sum += pbf.readSVarint();
  return sums;
}

function scoped(id: number, input: number): number {
  return id < 0 ? id - input * NEGATIVE_IDS_PER_INPUT : id;
}

/** A way whose parts are decoded when they are asked for. The numbers are places in its block, or 0. */
export interface WayEntry {
  id: number;
  keysAt: number;
  valuesAt: number;
  nodesAt: number;
  latsAt: number;
  lonsAt: number;
  infoAt: number;
}

export class Block {
  readonly ways: WayEntry[] = [];

  private readonly pbf: PbfReader;
  private readonly stringsAt: number[] = [];
  private readonly strings: (string | undefined)[];
  private readonly denseAt: number[] = [];
  private readonly plainNodesAt: number[] = [];
  private readonly relationsAt: number[] = [];
  private granularity = 100;
  private latOffset = 0;
  private lonOffset = 0;

  /** `input` is the place of the block's file among the build's inputs. */
  constructor(
    bytes: Uint8Array,
    readonly input = 0,
  ) {
    const pbf = (this.pbf = new PbfReader(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)));
    for (let field; (field = pbf.nextField());) {
      if (field === 1) this.listStrings(this.endOfField());
      else if (field === 2) this.listGroup(this.endOfField());
      else if (field === 17) this.granularity = pbf.readVarint();
      else if (field === 19) this.latOffset = pbf.readVarint(true);
      else if (field === 20) this.lonOffset = pbf.readVarint(true);
    }
    if (pbf.pos !== bytes.length) throw new Error('its content is cut short');
    this.strings = new Array<string | undefined>(this.stringsAt.length).fill(undefined);
  }

  nodeGroups(): NodeGroup[] {
    const groups = this.denseAt.map((at) => this.readDenseNodes(at));
    return this.plainNodesAt.length > 0 ? [...groups, this.readPlainNodes()] : groups;
  }

  tagsOf({ keysAt, valuesAt }: Pick<WayEntry, 'keysAt' | 'valuesAt'>): TagList {
    if (keysAt === 0 || valuesAt === 0) return NO_TAGS;
    const { pbf } = this;
    const tagList: string[] = [];
    for (const end = this.enter(keysAt); pbf.pos < end;) tagList.push(this.string(pbf.readVarint()), '');
    this.enter(valuesAt);
    for (let i = 1; i < tagList.length; i += 2) tagList[i] = this.string(pbf.readVarint());
    return tagList;
  }

  nodeIdsOf({ nodesAt }: WayEntry): number[] {
    const { pbf, input } = this;
    const ids: number[] = [];
    if (nodesAt === 0) return ids;
    let id = 0;
    for (const end = this.enter(nodesAt); pbf.pos < end;) ids.push(scoped((id += pbf.readSVarint()), input));
    return ids;
  }

  /** 0 where the file has none. */
  versionOf({ infoAt }: Pick<WayEntry, 'infoAt'>): number {
    if (infoAt === 0) return 0;
    for (let field, end = this.enter(infoAt); (field = this.pbf.nextField(end));) {
      if (field === 1) return Math.max(0, this.pbf.readVarint(true));
    }
    return 0;
  }

  /** The nodes whose places the ways carry, in a file with locations on ways. */
  nodesOnWays(): NodeGroup {
    const located = this.ways.filter(({ latsAt, lonsAt }) => latsAt > 0 && lonsAt > 0);
    const deltasAt = (at: number) => {
      const sums: number[] = [];
      let sum = 0;
      for (const end = this.enter(at); this.pbf.pos < end;) sums.push((sum += this.pbf.readSVarint()));
      return sums;
    };
    const ids = Float64Array.from(located.flatMap((way) => this.nodeIdsOf(way)));
    const lons = Float64Array.from(located.flatMap(({ lonsAt }) => deltasAt(lonsAt)));
    const lats = Float64Array.from(located.flatMap(({ latsAt }) => deltasAt(latsAt)));
    return { ...this.columnsOf(ids, lons, lats), nextTags: () => NO_TAGS, versions: () => new Int32Array(ids.length) };
  }

  /** One at a time, since a block's relations can have millions of members between them. */
  *relations(): Generator<OsmRelation> {
    for (const at of this.relationsAt) yield this.readRelation(at);
  }

  /** Goes to the content of the field whose length is at `at`, and returns where it ends. */
  private enter(at: number): number {
    this.pbf.pos = at;
    return this.endOfField();
  }

  private endOfField(): number {
    const end = this.pbf.readVarint() + this.pbf.pos;
    if (end > this.pbf.length) throw new Error('its content is cut short');
    return end;
  }

  private string(index: number): string {
    return this.strings[index] ?? this.decodeString(index);
  }

  private decodeString(index: number): string {
    const { pbf } = this;
    const at = this.stringsAt[index];
    if (at === undefined) return '';
    const resumeAt = pbf.pos;
    pbf.pos = at;
    const text = (this.strings[index] = pbf.readString());
    pbf.pos = resumeAt;
    return text;
  }

  private listStrings(end: number): void {
    while (this.pbf.nextField(end)) this.stringsAt.push(this.pbf.pos);
  }

  private listGroup(end: number): void {
    const { pbf } = this;
    for (let field; (field = pbf.nextField(end));) {
      if (field === 1) this.plainNodesAt.push(pbf.pos);
      else if (field === 2) this.denseAt.push(pbf.pos);
      else if (field === 3) this.ways.push(this.readWay(this.endOfField()));
      else if (field === 4) this.relationsAt.push(pbf.pos);
    }
  }

  private readWay(end: number): WayEntry {
    const { pbf } = this;
    const way = { id: 0, keysAt: 0, valuesAt: 0, nodesAt: 0, latsAt: 0, lonsAt: 0, infoAt: 0 };
    for (let field; (field = pbf.nextField(end));) {
      if (field === 1) way.id = scoped(pbf.readVarint(true), this.input);
      else if (field === 2) way.keysAt = pbf.pos;
      else if (field === 3) way.valuesAt = pbf.pos;
      else if (field === 4) way.infoAt = pbf.pos;
      else if (field === 8) way.nodesAt = pbf.pos;
      else if (field === 9) way.latsAt = pbf.pos;
      else if (field === 10) way.lonsAt = pbf.pos;
    }
    return way;
  }

  private readRelation(at: number): OsmRelation {
    const { pbf, input } = this;
    const tags = { keysAt: 0, valuesAt: 0, infoAt: 0 };
    const roles: number[] = [];
    const types: number[] = [];
    let memberIds: number[] = [];
    let id = 0;
    for (let field, end = this.enter(at); (field = pbf.nextField(end));) {
      if (field === 1) id = scoped(pbf.readVarint(true), input);
      else if (field === 2) tags.keysAt = pbf.pos;
      else if (field === 3) tags.valuesAt = pbf.pos;
      else if (field === 4) tags.infoAt = pbf.pos;
      else if (field === 8) pbf.readPackedVarint(roles);
      else if (field === 9) memberIds = [...readDeltas(pbf)];
      else if (field === 10) pbf.readPackedVarint(types);
    }
    const members = memberIds.map((memberId, i) => ({
      type: MEMBER_TYPES[types[i]!] ?? 'node',
      id: scoped(memberId, input),
      role: this.string(roles[i]!),
    }));
    return { id, members, tagList: this.tagsOf(tags), version: this.versionOf(tags) };
  }

  private readDenseNodes(at: number): NodeGroup {
    const { pbf } = this;
    let [ids, lats, lons] = [NO_NUMBERS, NO_NUMBERS, NO_NUMBERS];
    let tagsAt = 0;
    let infoAt = 0;
    for (let field, end = this.enter(at); (field = pbf.nextField(end));) {
      if (field === 1) ids = readDeltas(pbf);
      else if (field === 5) infoAt = pbf.pos;
      else if (field === 8) lats = readDeltas(pbf);
      else if (field === 9) lons = readDeltas(pbf);
      else if (field === 10) tagsAt = pbf.pos;
    }

    // The tags of all the nodes are one list, in which a 0 ends each node's.
    const tags = new PbfReader(pbf.buf);
    const tagsEnd = tagsAt === 0 ? 0 : this.enter(tagsAt);
    tags.pos = pbf.pos;
    const nextTags = () => {
      let key = tags.pos < tagsEnd ? tags.readVarint() : 0;
      if (key === 0) return NO_TAGS;
      const tagList: string[] = [];
      for (; key !== 0; key = tags.pos < tagsEnd ? tags.readVarint() : 0) {
        tagList.push(this.string(key), this.string(tags.readVarint()));
      }
      return tagList;
    };
    const columns = this.columnsOf(ids, lons, lats);
    return { ...columns, nextTags, versions: () => this.readDenseVersions(infoAt, columns.ids.length) };
  }

  private readDenseVersions(at: number, count: number): Int32Array {
    const { pbf } = this;
    const versions = new Int32Array(count);
    for (let field, end = at === 0 ? 0 : this.enter(at); at > 0 && (field = pbf.nextField(end));) {
      if (field !== 1) continue;
      for (let i = 0, last = pbf.readPackedEnd(); pbf.pos < last; i++) versions[i] = Math.max(0, pbf.readVarint(true));
      break;
    }
    return versions;
  }

  private readPlainNodes(): NodeGroup {
    const { pbf } = this;
    const nodes = this.plainNodesAt.map((at) => {
      const node = { id: 0, lon: NOWHERE, lat: 0, keysAt: 0, valuesAt: 0, infoAt: 0 };
      for (let field, end = this.enter(at); (field = pbf.nextField(end));) {
        if (field === 1) node.id = pbf.readSVarint();
        else if (field === 2) node.keysAt = pbf.pos;
        else if (field === 3) node.valuesAt = pbf.pos;
        else if (field === 4) node.infoAt = pbf.pos;
        else if (field === 8) node.lat = pbf.readSVarint();
        else if (field === 9) node.lon = pbf.readSVarint();
      }
      return node;
    });
    const column = (name: 'id' | 'lon' | 'lat') => Float64Array.from(nodes, (node) => node[name]);
    let next = 0;
    return {
      ...this.columnsOf(column('id'), column('lon'), column('lat')),
      nextTags: () => this.tagsOf(nodes[next++]!),
      versions: () => Int32Array.from(nodes, (node) => this.versionOf(node)),
    };
  }

  /** It takes `ids` over. */
  private columnsOf(
    ids: Float64Array,
    lons: Float64Array,
    lats: Float64Array,
  ): Omit<NodeGroup, 'nextTags' | 'versions'> {
    const { granularity, lonOffset, latOffset, input } = this;
    const count = ids.length;
    const columns = { ids, lonsE7: new Int32Array(count), latsE7: new Int32Array(count) };
    for (let i = 0; i < count; i++) {
      const lonE7 = Math.round((lonOffset + granularity * lons[i]!) / 100);
      const latE7 = Math.round((latOffset + granularity * lats[i]!) / 100);
      columns.ids[i] = scoped(ids[i]!, input);
      columns.lonsE7[i] = isOnEarth(lonE7, latE7) ? lonE7 : NOWHERE;
      columns.latsE7[i] = latE7;
    }
    return columns;
  }
}
