// Takes change files in: the newest version of each object, if it is news and belongs to the extract.
import { isStrictlyInside, latE7ToY, lonE7ToX, widenedBox, WORLD_UNITS, type Box } from '#libs/geo/geometry';
import { MEMBER_TYPES, NOWHERE, readChanges, tagValue, type Change, type Member, type TagList } from '#libs/osm/reader';
import type { OsmType } from '#libs/osm/profile';
import type { ChangesFile } from './changes-file.js';
import { objectOfRow, typeNumberOf, type ObjectOf, type ObjectRow, type ObjectView } from './object-view.js';

/** Of objects. */
export interface ChangeCounts {
  created: number;
  modified: number;
  deleted: number;
  /** The state has a later version. */
  outdated: number;
  /** A diff of a wider area had them, and the extract has no use for them. */
  outside: number;
}

export interface Views {
  before: ObjectView;
  after: ObjectView;
}

/** A degree of longitude. Lone objects further than this from the extract show that a diff is of a wider area. */
const NEAR_UNITS = WORLD_UNITS / 360;

function isIn(box: Box, [lonE7, latE7]: [number, number]): boolean {
  const [x, y] = [lonE7ToX(lonE7), latE7ToY(latE7)];
  return [x - WORLD_UNITS, x, x + WORLD_UNITS].some((shifted) => isStrictlyInside(box, shifted, y));
}

export function* incomingOf<Type extends OsmType>(
  changes: ChangesFile,
  type: Type,
): Generator<[id: number, ObjectOf[Type] | undefined]> {
  for (const row of changes.rows<ObjectRow>('SELECT * FROM incoming WHERE type = ?', typeNumberOf(type)))
    yield [row.id, objectOfRow<Type>(row)];
}

/** Decides which objects that the state does not have belong to it, as the makers of extracts do. */
class Clipper {
  constructor(
    private readonly changes: ChangesFile,
    private readonly views: Views,
    private readonly region: Box,
  ) {}

  /** Gives how many it left out. A diff of the extract itself may go past its box, and is taken whole. */
  clip(): number {
    const { changes } = this;
    const near = widenedBox(this.region, NEAR_UNITS);
    if (!this.hasStrangerBeyond(near)) return 0;
    this.keepWhatTouches(near, () => true);
    if (!this.hasStrangerBeyond(near)) return 0;
    changes.db.exec('DELETE FROM kept');
    this.keepWhatTouches(widenedBox(this.region, 1), (tagList) => tagValue(tagList, 'type') === 'multipolygon');
    return Number(changes.sql('DELETE FROM incoming WHERE NOT is_known AND (type, id) NOT IN kept').run().changes);
  }

  private hasStrangerBeyond(box: Box): boolean {
    for (const [id, node] of incomingOf(this.changes, 'node')) {
      if (node && !isIn(box, [node.lonE7, node.latE7]) && !this.belongs({ type: 'node', id })) return true;
    }
    return false;
  }

  /** Ways are kept whole, and so are the relations whose tags `isKeptWhole` passes. */
  private keepWhatTouches(box: Box, isKeptWhole: (tagList: TagList) => boolean): void {
    const { changes } = this;
    const { before, after } = this.views;
    for (const [id, node] of incomingOf(changes, 'node')) {
      if (node && (isIn(box, [node.lonE7, node.latE7]) || before.waysUsing(id).length > 0))
        this.keep({ type: 'node', id });
    }
    const isInside = (nodeId: number) => {
      const location = after.node(nodeId);
      return location !== undefined && isIn(box, location);
    };
    for (const [id, way] of incomingOf(changes, 'way'))
      if (way && (this.belongs({ type: 'way', id }) || way.nodeIds.some(isInside))) this.keepWay(id);
    // A second round finds the relations whose members are relations that the first one found.
    for (let round = 0; round < 2; round++) {
      for (const [id, relation] of incomingOf(changes, 'relation')) {
        if (
          !relation ||
          !(this.belongs({ type: 'relation', id }) || relation.members.some((member) => this.belongs(member)))
        )
          continue;
        this.keep({ type: 'relation', id });
        for (const member of isKeptWhole(relation.tagList) ? relation.members : []) {
          if (member.type === 'way') this.keepWay(member.id);
          else if (member.type === 'node' && after.node(member.id)) this.keep(member);
        }
      }
    }
  }

  private belongs({ type, id }: Omit<Member, 'role'>): boolean {
    const isKept =
      this.changes.sql('SELECT 1 FROM kept WHERE type = ? AND id = ?').get(typeNumberOf(type), id) !== undefined;
    return isKept || this.views.before.versionOf(type, id) !== undefined;
  }

  private keep({ type, id }: Omit<Member, 'role'>): void {
    this.changes.sql('INSERT OR IGNORE INTO kept VALUES (?, ?)').run(typeNumberOf(type), id);
  }

  private keepWay(id: number): void {
    const way = this.views.after.get('way', id);
    if (way) this.keep({ type: 'way', id });
    for (const nodeId of way?.nodeIds ?? []) this.keep({ type: 'node', id: nodeId });
  }
}

export class Incoming {
  readonly counts: ChangeCounts = { created: 0, modified: 0, deleted: 0, outdated: 0, outside: 0 };
  /** How many more of each type there are. */
  readonly growth: Record<OsmType, number> = { node: 0, way: 0, relation: 0 };
  /** Of the latest edit. */
  timestamp?: string;

  constructor(
    private readonly changes: ChangesFile,
    private readonly views: Views,
  ) {
    changes.db.exec(`
      CREATE TEMP TABLE incoming (type INTEGER, id INTEGER, version INTEGER, object TEXT, is_known INTEGER, PRIMARY KEY (type, id)) WITHOUT ROWID;
      CREATE TEMP TABLE kept (type INTEGER, id INTEGER, PRIMARY KEY (type, id)) WITHOUT ROWID`);
  }

  /** `region` is what the extract covers. */
  async read(files: string[], region: Box): Promise<void> {
    const { changes, counts } = this;
    for (const file of files) await readChanges(file, (change) => this.take(change));
    counts.outside = new Clipper(changes, this.views, region).clip();

    const addUse = changes.sql('INSERT OR IGNORE INTO uses VALUES (?, ?, ?, ?)');
    for (const type of MEMBER_TYPES) {
      for (const [id, object] of incomingOf(changes, type)) {
        const existed = (type === 'node' ? this.views.before.node(id) : this.views.before.get(type, id)) !== undefined;
        if (object ?? existed) counts[!object ? 'deleted' : existed ? 'modified' : 'created']++;
        this.growth[type] += Number(object !== undefined) - Number(existed);
        if (object && 'nodeIds' in object)
          for (const nodeId of object.nodeIds) addUse.run(typeNumberOf('node'), nodeId, typeNumberOf(type), id);
        if (object && 'members' in object)
          for (const member of object.members) addUse.run(typeNumberOf(member.type), member.id, typeNumberOf(type), id);
      }
    }
  }

  /** The view from before then no longer holds. */
  settle(): void {
    this.changes.db.exec('REPLACE INTO objects SELECT type, id, version, object FROM incoming');
  }

  private take({ type, id, version, timestamp, object }: Change): void {
    if (timestamp !== undefined && Date.parse(timestamp) > Date.parse(this.timestamp ?? '0'))
      this.timestamp = timestamp;
    const latest = this.views.after.versionOf(type, id);
    if (version && latest !== undefined && version < latest) return void this.counts.outdated++;
    const isKnown = latest !== undefined && this.views.before.versionOf(type, id) !== undefined;
    const isPlaced = object !== undefined && !('lonE7' in object && object.lonE7 === NOWHERE);
    const json = isPlaced ? JSON.stringify({ ...object, locationsE7: undefined, version }) : null;
    this.changes
      .sql('REPLACE INTO incoming VALUES (?, ?, ?, ?, ?)')
      .run(typeNumberOf(type), id, version ?? null, json, Number(isKnown));
  }
}
