// Which of a part's nodes and ways are members of relations, as each group of relations has told it.
import { LRUCache } from 'lru-cache';
import { firstAtLeast, type TagList } from '#libs/osm/reader';
import type { Membership } from '#libs/osm/profile';
import { inOrderOfParent } from '../read/hierarchy.js';
import { NO_PARENTS, tagsOf } from '../read/tagged.js';
import { jsonOf } from '../work/exchange.js';
import { IdGatherer, SortedIds } from '../work/id-set.js';
import type { Spool, Spooled } from '../work/spool.js';

type MemberType = 'node' | 'way';

interface Parent {
  id: number;
  /** A `TagList`, as JSON. */
  tags: string;
}

export interface MemberRow {
  id: number;
  /** Absent if the profile did not accept the relation. */
  parent?: Parent;
  role: string;
  /** The relation needs the member's geometry. */
  isNeeded: boolean;
}

/** A row is a member's id, its parent's place or -1, its role's place, and 1 if it is needed. */
type MemberList = Record<MemberType, number[]> & { parents: Parent[]; roles: string[] };
const ROW_FIELDS = 4;

export function writeMemberList(rows: Record<MemberType, MemberRow[]>): Uint8Array {
  const parents = new Map<Parent, number>();
  const roles = new Map<string, number>();
  const placeIn = <Key>(places: Map<Key, number>, key: Key) => places.get(key) ?? places.set(key, places.size).size - 1;
  const numbersOf = (type: MemberType) => {
    const numbers: number[] = [];
    for (const { id, parent, role, isNeeded } of rows[type])
      numbers.push(id, parent ? placeIn(parents, parent) : -1, placeIn(roles, role), Number(isNeeded));
    return numbers;
  };
  const members = { node: numbersOf('node'), way: numbersOf('way') };
  const list: MemberList = { ...members, parents: [...parents.keys()], roles: [...roles.keys()] };
  return Buffer.from(JSON.stringify(list));
}

/** A row as a part holds it: where its parent's JSON starts, that JSON's length or 0, and twice its role's place, plus 1 if it is needed. */
const HELD_FIELDS = 3;
/** A row's address is its group times this, plus its place among the group's. */
const PER_GROUP = 2 ** 32;
const NO_ROW = -1;
const NO_ROWS: readonly number[] = [];

/** A part's roads may be in millions of relations. So rows are numbers, and their parents wait in a spool. */
class RowIndex {
  /** By group. Once the index is made, `ids` holds in each row's place the address of the next with its id. */
  readonly rows = new Map<number, { ids: Float64Array; fields: Int32Array }>();

  private index?: { ids: SortedIds; firsts: Float64Array };

  /** The addresses of an id's rows, in the order in which they were added. All must have been added. */
  of(id: number): readonly number[] {
    const { ids, firsts } = (this.index ??= this.makeIndex());
    const place = ids.placeOf(id);
    if (place < 0) return NO_ROWS;
    const addresses: number[] = [];
    for (let at = firsts[place]!; at !== NO_ROW; at = this.rows.get(groupAt(at))!.ids[at % PER_GROUP]!)
      addresses.push(at);
    return addresses;
  }

  fieldAt(address: number, field: number): number {
    return this.rows.get(groupAt(address))!.fields[HELD_FIELDS * (address % PER_GROUP) + field]!;
  }

  private makeIndex() {
    const gatherer = new IdGatherer();
    for (const { ids } of this.rows.values()) for (const id of ids) gatherer.add(id);
    const sorted = gatherer.finish().slice();
    const firsts = new Float64Array(sorted.length).fill(NO_ROW);
    for (const [group, { ids }] of [...this.rows].reverse()) {
      for (let row = ids.length - 1; row >= 0; row--) {
        const place = firstAtLeast(sorted, ids[row]!);
        ids[row] = firsts[place]!;
        firsts[place] = group * PER_GROUP + row;
      }
    }
    return { ids: new SortedIds(sorted), firsts };
  }
}

const groupAt = (address: number) => Math.floor(address / PER_GROUP);

export class Memberships {
  /** By group, the nodes whose places it needs. One may come more than once. */
  readonly neededNodes = new Map<number, Float64Array>();

  private readonly members = { node: new RowIndex(), way: new RowIndex() };
  private readonly groups = new Map<number, { parents: Spooled; roles: string[] }>();
  private readonly parents = new LRUCache<number, Omit<Membership, 'role'>>({ max: 2000 });

  constructor(private readonly spool: Spool) {}

  add(group: number, bytes: Uint8Array): void {
    const list = jsonOf<MemberList>(bytes);
    const texts = list.parents.map(({ id, tags }) => `[${id},${tags}]`);
    const starts = [0];
    for (const text of texts) starts.push(starts.at(-1)! + Buffer.byteLength(text));
    this.groups.set(group, { parents: this.spool.add(Buffer.from(texts.join(''))), roles: list.roles });

    for (const type of ['node', 'way'] as const) {
      const numbers = list[type];
      const ids = new Float64Array(numbers.length / ROW_FIELDS);
      const fields = new Int32Array(HELD_FIELDS * ids.length);
      for (let row = 0, at = 0; row < ids.length; row++, at += ROW_FIELDS) {
        const parent = numbers[at + 1]!;
        ids[row] = numbers[at]!;
        fields[HELD_FIELDS * row] = parent < 0 ? 0 : starts[parent]!;
        fields[HELD_FIELDS * row + 1] = parent < 0 ? 0 : starts[parent + 1]! - starts[parent]!;
        fields[HELD_FIELDS * row + 2] = 2 * numbers[at + 2]! + numbers[at + 3]!;
      }
      if (ids.length === 0) continue;
      this.members[type].rows.set(group, { ids, fields });
      const needed = type === 'node' ? ids.filter((_, row) => numbers[ROW_FIELDS * row + 3] === 1) : undefined;
      if (needed?.length) this.neededNodes.set(group, needed);
    }
  }

  parentsOf(type: MemberType, id: number): readonly Membership[] {
    const index = this.members[type];
    const addresses = index.of(id);
    if (addresses.length === 0) return NO_PARENTS;
    const rows = addresses.flatMap((address) => {
      const [group, length] = [groupAt(address), index.fieldAt(address, 1)];
      if (length === 0) return [];
      const role = this.groups.get(group)!.roles[index.fieldAt(address, 2) >> 1]!;
      return { parent: this.parentAt(group, index.fieldAt(address, 0), length), role };
    });
    return inOrderOfParent(rows).map(({ parent, role }) => ({ id: parent.id, role, tags: parent.tags }));
  }

  /** The groups that need a way. */
  groupsNeeding(wayId: number): Set<number> | undefined {
    const { way } = this.members;
    const addresses = way.of(wayId);
    if (addresses.length === 0) return undefined;
    return new Set(addresses.filter((address) => way.fieldAt(address, 2) & 1).map(groupAt));
  }

  private parentAt(group: number, start: number, length: number): Omit<Membership, 'role'> {
    const key = group * PER_GROUP + start;
    let parent = this.parents.get(key);
    if (!parent) {
      const [id, tagList] = jsonOf<[number, TagList]>(this.groups.get(group)!.parents(start, length));
      this.parents.set(key, (parent = { id, tags: tagsOf(tagList) }));
    }
    return parent;
  }
}
