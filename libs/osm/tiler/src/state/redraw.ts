// Runs the profile on single objects of a state, as a build would have.
import { LRUCache } from 'lru-cache';
import { PbfWriter } from 'pbf';
import { tagValue, writeLocatedWay, type Member, type OsmRelation, type TagList } from '#libs/osm/reader';
import type { OsmType } from '#libs/osm/profile';
import type { Place } from '#libs/search/gazetteer';
import { FeatureWriter, type FeatureSink, type HeldPoint } from '../features/feature-writer.js';
import type { Plan } from '../plan.js';
import { Dispatcher, type ElementFilter } from '../read/dispatcher.js';
import { WayGeometry } from '../read/geometry.js';
import { Hierarchy, type ParentRow } from '../read/hierarchy.js';
import type { LandPointSample } from '../read/land-points.js';
import type { Entry } from '../work/run.js';
import type { Tally } from './changes-file.js';
import type { ObjectView } from './object-view.js';

/** All that a build makes of one object. */
export interface Drawing {
  /** By cell. */
  extents: Map<number, Uint8Array>;
  /** Each a `HeldPoint`, as JSON. */
  held: string[];
  places: Place[];
  /** A located way. */
  coast?: Uint8Array;
}

/** The relations of one view, as the profile sees them. */
export class Relations {
  readonly hierarchy: Hierarchy;

  private readonly accepted = new LRUCache<number, { isAccepted: boolean }>({ max: 100_000 });
  private readonly rowsOfRelation = new LRUCache<number, ParentRow[]>({
    max: 2000,
    memoMethod: (id) => this.rowsOf({ type: 'relation', id }),
  });

  constructor(
    readonly view: ObjectView,
    readonly filter: ElementFilter,
  ) {
    this.hierarchy = new Hierarchy(filter.profile, (id) => this.rowsOfRelation.memo(id));
  }

  accepts(relation: OsmRelation): boolean {
    let known = this.accepted.get(relation.id);
    if (!known) this.accepted.set(relation.id, (known = { isAccepted: this.filter.accepts(relation) }));
    return known.isAccepted;
  }

  /** What its members see of it. Undefined if they see nothing. */
  tagsShownBy(relation: OsmRelation | undefined): TagList | undefined {
    return relation && this.accepts(relation) ? this.hierarchy.tagListOf(relation) : undefined;
  }

  rowsOf(member: Omit<Member, 'role'>): ParentRow[] {
    if (!this.filter.profile.scanRelation) return [];
    const parents = this.view.relationsUsing(member).filter((relation) => this.accepts(relation));
    return parents.flatMap((parent) =>
      parent.members
        .filter(({ type, id }) => id === member.id && type === member.type)
        .map(({ role }) => ({ parent, role })),
    );
  }
}

export class Redrawer implements FeatureSink {
  private readonly writer: FeatureWriter;
  private readonly dispatcher: Dispatcher;
  private drawing!: Drawing;

  constructor(
    plan: Plan,
    private readonly relations: Relations,
    private readonly landPoints?: LandPointSample,
  ) {
    this.writer = new FeatureWriter(plan, this, Infinity);
    this.dispatcher = new Dispatcher(relations.filter, this.writer);
  }

  /** Of all that it has drawn. */
  get tally(): Tally {
    return { features: this.writer.counts, skipped: this.writer.skipped, repaired: this.dispatcher.repaired };
  }

  draw(type: OsmType, id: number): Drawing {
    this.drawing = { extents: new Map(), held: [], places: [] };
    this.dispatch(type, id);
    this.writer.flush();
    return { ...this.drawing, places: this.dispatcher.takePlaces() };
  }

  addRun(extents: Entry[]): void {
    this.drawing.extents = new Map(extents);
  }

  hold(feature: HeldPoint): void {
    this.drawing.held.push(JSON.stringify(feature));
  }

  private dispatch(type: OsmType, id: number): void {
    const { relations, dispatcher } = this;
    const { view, hierarchy } = relations;
    const object = view.get(type, id);
    if (!object) return;
    const parents = hierarchy.membershipsOf(relations.rowsOf({ type, id }));
    if ('members' in object) {
      const shown = relations.tagsShownBy(object);
      dispatcher.relation(object, { tagList: shown ?? object.tagList, parents, isAccepted: shown !== undefined }, view);
    } else if ('nodeIds' in object) {
      const geom = new WayGeometry(
        () => object.nodeIds,
        (nodeIds) => view.locate(nodeIds),
        this.writer.toY,
      );
      this.landPoints?.offer(id, object.tagList, geom);
      if (tagValue(object.tagList, 'natural') === 'coastline') {
        const pbf = new PbfWriter();
        writeLocatedWay(geom.located(id), pbf);
        this.drawing.coast = pbf.finish();
      }
      dispatcher.way(id, object.tagList, parents, geom);
    } else if (object.tagList.length > 0 || parents.length > 0) {
      dispatcher.node(object, parents);
    }
  }
}
