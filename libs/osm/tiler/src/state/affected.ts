// Which objects a profile may now draw in another way: those that changed, those whose geometry rests on them, and
// those whose parents show them something else.
import { MEMBER_TYPES, type Member, type OsmRelation } from '#libs/osm/reader';
import type { OsmType } from '#libs/osm/profile';
import type { ChangesFile } from './changes-file.js';
import { incomingOf } from './incoming.js';
import { isSame, typeNumberOf } from './object-view.js';
import type { Relations } from './redraw.js';

type Moments = Record<'before' | 'after', Relations>;

/** For each member, its roles in turn. */
function rolesOf(relation: OsmRelation | undefined): Map<string, string[]> {
  const roles = new Map<string, string[]>();
  for (const { type, id, role } of relation?.members ?? [])
    roles.set(`${type} ${id}`, [...(roles.get(`${type} ${id}`) ?? []), role]);
  return roles;
}

export class Affected {
  constructor(
    private readonly changes: ChangesFile,
    private readonly moments: Moments,
  ) {
    changes.db.exec(`
      CREATE TEMP TABLE affected (type INTEGER, id INTEGER, PRIMARY KEY (type, id)) WITHOUT ROWID;
      CREATE TEMP TABLE reshaped (way INTEGER PRIMARY KEY);
      INSERT INTO affected SELECT type, id FROM incoming`);
    this.addByGeometry();
    this.addByMembership();
  }

  /** In order of type and id. */
  *list(): Generator<[OsmType, number]> {
    for (const { type, id } of this.changes.rows<{ type: number; id: number }>('SELECT * FROM affected'))
      yield [MEMBER_TYPES[type]!, id];
  }

  has(type: OsmType, id: number): boolean {
    return (
      this.changes.sql('SELECT 1 FROM affected WHERE type = ? AND id = ?').get(typeNumberOf(type), id) !== undefined
    );
  }

  private add({ type, id }: Omit<Member, 'role'>): void {
    this.changes.sql('INSERT OR IGNORE INTO affected VALUES (?, ?)').run(typeNumberOf(type), id);
  }

  // A user that had the object only before has itself changed, so it is enough to look at the view from after.
  private addByGeometry(): void {
    const { changes } = this;
    const [before, after] = [this.moments.before.view, this.moments.after.view];
    const reshape = (wayId: number) => changes.sql('INSERT OR IGNORE INTO reshaped VALUES (?)').run(wayId);
    const addParents = (member: Omit<Member, 'role'>) =>
      after.relationsUsing(member).forEach(({ id }) => this.add({ type: 'relation', id }));
    for (const [id] of incomingOf(changes, 'node')) {
      if (isSame(before.node(id), after.node(id))) continue;
      for (const way of after.waysUsing(id)) reshape(way.id);
      addParents({ type: 'node', id });
    }
    for (const [id, way] of incomingOf(changes, 'way'))
      if (!isSame(before.get('way', id)?.nodeIds, way?.nodeIds)) reshape(id);
    for (const { way: id } of changes.rows<{ way: number }>('SELECT way FROM reshaped')) {
      this.add({ type: 'way', id });
      addParents({ type: 'way', id });
    }
  }

  /** A profile may set a relation's tags from all those above it, so a change is followed down through them all. */
  private addByMembership(): void {
    const { before, after } = this.moments;
    const ids = new Set(this.changes.numbers('SELECT id FROM incoming WHERE type = ?', typeNumberOf('relation')));
    for (const id of ids) {
      const [was, is] = [before.view.get('relation', id), after.view.get('relation', id)];
      const [shown, shows] = [before.tagsShownBy(was), after.tagsShownBy(is)];
      if (!shown && !shows) continue;
      const hasOtherTags = !isSame(shown, shows);
      if (hasOtherTags) this.add({ type: 'relation', id });
      const [oldRoles, newRoles] = [rolesOf(was), rolesOf(is)];
      for (const member of [...(was?.members ?? []), ...(is?.members ?? [])]) {
        const key = `${member.type} ${member.id}`;
        if (hasOtherTags || !isSame(oldRoles.get(key), newRoles.get(key))) this.add(member);
        if (member.type === 'relation' && after.filter.profile.postScanRelation) ids.add(member.id);
      }
    }
  }
}
