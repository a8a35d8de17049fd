// Which of a part's nodes and ways are members of relations, as each group of relations has told it.
import { LRUCache } from 'lru-cache';
import type { TagList } from '#libs/osm/reader';
import type { Membership, Tags } from '#libs/osm/profile';
import { inOrderOfParent, type ParentRow } from '../read/hierarchy.js';
import { NO_PARENTS, tagsOf } from '../read/tagged.js';
import { jsonOf } from '../work/exchange.js';
import { SortedIds } from '../work/id-set.js';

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

interface GroupRow extends MemberRow {
  group: number;
}

const NO_ROWS: readonly GroupRow[] = [];

class RowIndex {
  readonly rows: GroupRow[] = [];
  private ids?: SortedIds;

  /** All rows must have been added. */
  of(id: number): readonly GroupRow[] {
    const { rows } = this;
    this.ids ??= new SortedIds(
      Float64Array.from(
        rows.sort((a, b) => a.id - b.id),
        (row) => row.id,
      ),
    );
    const first = this.ids.placeOf(id);
    if (first < 0) return NO_ROWS;
    let end = first + 1;
    while (rows[end]?.id === id) end++;
    return rows.slice(first, end);
  }
}

export class Memberships {
  private readonly members = { node: new RowIndex(), way: new RowIndex() };
  private readonly tags = new LRUCache<Parent, Tags>({
    max: 2000,
    memoMethod: (parent) => tagsOf(JSON.parse(parent.tags) as TagList),
  });

  add(group: number, bytes: Uint8Array): void {
    const list = jsonOf<MemberList>(bytes);
    for (const type of ['node', 'way'] as const) {
      const numbers = list[type];
      for (let at = 0; at < numbers.length; at += ROW_FIELDS) {
        const [parent, role] = [list.parents[numbers[at + 1]!], list.roles[numbers[at + 2]!]!];
        this.members[type].rows.push({ id: numbers[at]!, parent, role, isNeeded: numbers[at + 3] === 1, group });
      }
    }
  }

  parentsOf(type: MemberType, id: number): readonly Membership[] {
    const rows = this.members[type].of(id);
    if (rows.length === 0) return NO_PARENTS;
    const accepted = rows.filter((row): row is GroupRow & ParentRow<Parent> => row.parent !== undefined);
    return inOrderOfParent(accepted).map(({ parent, role }) => ({ id: parent.id, role, tags: this.tags.memo(parent) }));
  }

  /** The groups that need a way. */
  groupsNeeding(wayId: number): Set<number> | undefined {
    const rows = this.members.way.of(wayId);
    return rows.length > 0 ? new Set(rows.filter(({ isNeeded }) => isNeeded).map(({ group }) => group)) : undefined;
  }

  /** A node may come more than once. */
  neededNodes(): readonly GroupRow[] {
    return this.members.node.rows.filter(({ isNeeded }) => isNeeded);
  }
}
