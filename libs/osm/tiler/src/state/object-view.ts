// The objects of a state as they are at one moment: before an update, or after it.
import {
  MEMBER_TYPES,
  NOWHERE,
  type LocatedWay,
  type Member,
  type OsmNode,
  type OsmRelation,
  type OsmWay,
} from '#libs/osm/reader';
import type { OsmType } from '#libs/osm/profile';
import type { MemberLookup } from '../read/geometry.js';
import type { BaseObjects } from './base-objects.js';
import type { ChangesFile } from './changes-file.js';

export interface ObjectOf {
  node: OsmNode;
  way: OsmWay;
  relation: OsmRelation;
}

export interface ObjectRow {
  type: number;
  id: number;
  version: number | null;
  object: string | null;
}

/** As a state stores them, where an undefined key is an absent one. */
export const isSame = (a: unknown, b: unknown) => JSON.stringify(a) === JSON.stringify(b);

export const typeNumberOf = (type: OsmType) => MEMBER_TYPES.indexOf(type);

export function objectOfRow<Type extends OsmType>({ object }: Pick<ObjectRow, 'object'>): ObjectOf[Type] | undefined {
  return object === null ? undefined : (JSON.parse(object) as ObjectOf[Type]);
}

export class ObjectView implements MemberLookup {
  private readonly tables: string[];

  constructor(
    private readonly base: BaseObjects,
    private readonly changes: ChangesFile,
    moment: 'before' | 'after',
  ) {
    this.tables = moment === 'before' ? ['objects'] : ['incoming', 'objects'];
  }

  get<Type extends OsmType>(type: Type, id: number): ObjectOf[Type] | undefined {
    const row = this.rowOf(type, id);
    if (row) return objectOfRow<Type>(row);
    return (type === 'node' ? this.base.node(id) : this.base.find(type === 'way' ? 'ways' : 'relations', id)) as
      ObjectOf[Type] | undefined;
  }

  /** Also of an object that was deleted. 0 where none was given, and undefined for an object that is not known. */
  versionOf(type: OsmType, id: number): number | undefined {
    const row = this.rowOf(type, id);
    if (row) return row.version ?? 0;
    return type === 'node' ? this.base.location(id)?.[2] : this.get(type, id)?.version;
  }

  node(id: number): [lonE7: number, latE7: number] | undefined {
    const row = this.rowOf('node', id);
    const changed = row && objectOfRow<'node'>(row);
    if (row) return changed && [changed.lonE7, changed.latE7];
    const location = this.base.location(id);
    return location && [location[0], location[1]];
  }

  locate(nodeIds: readonly number[]): number[] {
    const locationsE7: number[] = [];
    for (const id of nodeIds) locationsE7.push(...(this.node(id) ?? [NOWHERE, 0]));
    return locationsE7;
  }

  way(id: number): LocatedWay | undefined {
    const way = this.get('way', id);
    return way && { id, nodeIds: way.nodeIds, locationsE7: this.locate(way.nodeIds) };
  }

  waysUsing(nodeId: number): OsmWay[] {
    const ways = this.usersOf('way', { type: 'node', id: nodeId }, this.base.waysUsing(nodeId));
    return ways.filter(({ nodeIds }) => nodeIds.includes(nodeId));
  }

  relationsUsing(member: Omit<Member, 'role'>): OsmRelation[] {
    const relations = this.usersOf('relation', member, this.base.relationsUsing(member));
    return relations.filter(({ members }) => members.some(({ type, id }) => id === member.id && type === member.type));
  }

  private usersOf<Type extends OsmType>(
    userType: Type,
    { type, id }: Omit<Member, 'role'>,
    inBase: number[],
  ): ObjectOf[Type][] {
    const changed = this.changes
      .sql<number>('SELECT user FROM uses WHERE type = ? AND id = ? AND user_type = ?')
      .pluck()
      .all(typeNumberOf(type), id, typeNumberOf(userType));
    return [...new Set([...inBase, ...changed])].flatMap((user) => this.get(userType, user) ?? []);
  }

  private rowOf(type: OsmType, id: number): Pick<ObjectRow, 'version' | 'object'> | undefined {
    for (const table of this.tables) {
      const row = this.changes
        .sql<ObjectRow>(`SELECT version, object FROM ${table} WHERE type = ? AND id = ?`)
        .get(typeNumberOf(type), id);
      if (row) return row;
    }
    return undefined;
  }
}
