// Relations that are members of relations, and the tags that the profile sets from them.
import type { TagList } from '#libs/osm/reader';
import type { Membership, Profile } from '#libs/osm/profile';
import { profileFailed } from '../profile/load.js';
import { TaggedObject, tagsOf } from './tagged.js';

/** A relation that the profile accepted, with its tags as they were read. */
export interface Accepted {
  id: number;
  tagList: TagList;
}

/** One place of a member in an accepted relation. */
export interface ParentRow<Parent = Accepted> {
  parent: Parent;
  role: string;
}

/** `rows` are in the order of each relation's members. A route that takes the same way twice is its parent once. */
export function inOrderOfParent<Row extends ParentRow<{ id: number }>>(rows: Row[]): Row[] {
  if (rows.length < 2) return rows;
  const sorted = rows.toSorted((a, b) => a.parent.id - b.parent.id);
  return sorted.filter(({ parent, role }, i) => parent.id !== sorted[i - 1]?.parent.id || role !== sorted[i - 1]!.role);
}

export class Hierarchy {
  private readonly settled = new Map<number, TagList>();

  constructor(
    private readonly profile: Profile,
    /** Where a relation is a member. */
    private readonly rowsOf: (relationId: number) => ParentRow[],
  ) {}

  membershipsOf(rows: ParentRow[]): Membership[] {
    return inOrderOfParent(rows).map(({ parent, role }) => ({
      id: parent.id,
      role,
      tags: tagsOf(this.tagListOf(parent)),
    }));
  }

  /** With the tags that the profile sets after scanning. */
  tagListOf(relation: Accepted): TagList {
    if (!this.profile.postScanRelation) return relation.tagList;
    const known = this.settled.get(relation.id);
    if (known) return known;
    if (this.rowsOf(relation.id).length === 0) return relation.tagList;
    const tagList = this.postScan(relation);
    this.settled.set(relation.id, tagList);
    return tagList;
  }

  /** Nearest first. Relations may contain each other, so none is visited twice. */
  private ancestorsOf(id: number): Membership[] {
    const found: Membership[] = [];
    const children = new Set([id]);
    for (const child of children) {
      for (const { parent, role } of inOrderOfParent(this.rowsOf(child))) {
        if (children.has(parent.id)) continue;
        children.add(parent.id);
        found.push({ id: parent.id, role, tags: tagsOf(parent.tagList) });
      }
    }
    return found;
  }

  /** Every call sees the tags as they were read, so the order of the relations does not matter. */
  private postScan({ id, tagList }: Accepted): TagList {
    const relation = new TaggedObject('relation', id, tagList, this.ancestorsOf(id));
    try {
      const tags = this.profile.postScanRelation!(relation);
      if (!tags) return tagList;
      const entries = Object.entries({ ...relation.tags, ...tags }).filter(([, value]) => value !== undefined);
      return entries.flat().map(String);
    } catch (error) {
      throw profileFailed(error, `after scanning relation ${id}`);
    }
  }
}
