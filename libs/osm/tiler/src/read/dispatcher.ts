import { tagValue, type OsmNode, type OsmRelation, type TagList } from '#libs/osm/reader';
import type { Feature, Membership, OsmType, Profile, SearchEntry } from '#libs/osm/profile';
import type { Place } from '#libs/search/gazetteer';
import type { FeatureWriter } from '../features/feature-writer.js';
import { orderOf } from '../features/record.js';
import { compileKeyFilter, type TagTest } from '../profile/key-filter.js';
import { profileFailed } from '../profile/load.js';
import { count, type Counts, type RepairReason } from '../summary.js';
import { Element, type ElementSink, type Identity } from './element.js';
import { NodeGeometry, RelationGeometry, type LazyGeometry, type MemberLookup, type WayGeometry } from './geometry.js';
import { NO_PARENTS, TaggedObject } from './tagged.js';

/** Loaded only by a build that makes a search index. */
export type PlaceMaker = typeof import('./places.js');

/** Which objects the profile and the search index want to see. */
export class ElementFilter {
  readonly searchWants: TagTest;

  private readonly tests: Record<'node' | 'way', TagTest>;
  private readonly handles: Record<OsmType, boolean>;

  constructor(
    readonly profile: Profile,
    readonly placeMaker: PlaceMaker | undefined,
  ) {
    const isHandled = (type: OsmType) => profile[type] !== undefined;
    this.handles = { node: isHandled('node'), way: isHandled('way'), relation: isHandled('relation') };
    this.tests = { node: compileKeyFilter(profile.nodeKeys), way: compileKeyFilter(profile.wayKeys) };
    this.searchWants =
      placeMaker && profile.indexesDefaults !== false ? compileKeyFilter(placeMaker.SEARCH_KEYS) : () => false;
  }

  accepts({ id, tagList }: OsmRelation): boolean {
    try {
      return Boolean(this.profile.scanRelation?.(new TaggedObject('relation', id, tagList, NO_PARENTS)));
    } catch (error) {
      throw profileFailed(error, `while scanning relation ${id}`);
    }
  }

  profileWants(type: 'node' | 'way', tagList: TagList, hasParents: boolean): boolean {
    return this.handles[type] && (hasParents || this.tests[type](tagList));
  }

  profileWantsRelation({ tagList }: Pick<OsmRelation, 'tagList'>, isAccepted: boolean, hasParents: boolean): boolean {
    if (tagValue(tagList, 'type') === 'multipolygon')
      return this.profileWants('way', tagList, isAccepted || hasParents);
    return isAccepted && this.handles.relation;
  }
}

/** What is known of a relation once all have been scanned. */
export interface RelationLinks {
  /** With the tags that the profile set after scanning. */
  tagList: TagList;
  parents: readonly Membership[];
  isAccepted: boolean;
}

/** Hands elements to the profile and the search index, and writes what they make of them. */
export class Dispatcher implements ElementSink {
  readonly repaired: Counts<RepairReason> = {};

  private places: Place[] = [];

  constructor(
    readonly elementFilter: ElementFilter,
    private readonly features: FeatureWriter,
  ) {}

  node({ id, tagList, lonE7, latE7 }: OsmNode, parents: readonly Membership[]): void {
    const isWanted = this.elementFilter.profileWants('node', tagList, parents.length > 0);
    this.dispatch({ type: 'node', id, tagList, parents }, isWanted, new NodeGeometry(lonE7, latE7, this.features.toY));
  }

  way(id: number, tagList: TagList, parents: readonly Membership[], geom: WayGeometry): void {
    const isWanted = this.elementFilter.profileWants('way', tagList, parents.length > 0);
    this.dispatch({ type: 'way', id, tagList, parents }, isWanted, geom);
  }

  relation({ id, members }: OsmRelation, { tagList, parents, isAccepted }: RelationLinks, lookup: MemberLookup): void {
    const isArea = ['multipolygon', 'boundary'].includes(tagValue(tagList, 'type') ?? '');
    const isWanted = this.elementFilter.profileWantsRelation({ tagList }, isAccepted, parents.length > 0);
    this.dispatch(
      { type: 'relation', id, tagList, parents },
      isWanted,
      new RelationGeometry(isArea, members, lookup, this.features.toY),
    );
  }

  /** The search entries since the last call. */
  takePlaces(): Place[] {
    const { places } = this;
    this.places = [];
    return places;
  }

  private dispatch(identity: Identity, isForProfile: boolean, geom: LazyGeometry): void {
    const isForSearch = this.elementFilter.searchWants(identity.tagList);
    if (!isForProfile && !isForSearch) return;
    const element = new Element(identity, geom, this);
    if (isForProfile) this.sendToProfile(element);
    if (isForSearch) this.places.push(...this.elementFilter.placeMaker!.placesOf(element));
  }

  private sendToProfile(element: Element): void {
    const { profile } = this.elementFilter;
    try {
      const hook = element.isMultipolygon ? 'way' : element.type;
      const result: unknown = profile[hook]?.(element);
      if (result instanceof Promise)
        throw new Error(`${hook} is async, and would emit too late. Make it a plain function.`);
    } catch (error) {
      throw profileFailed(error, `on ${element.type} ${element.id}`);
    }
  }

  emit(element: Element, feature: Feature): void {
    if (!this.features.wants(feature)) return;
    const shape = element.shapeFor(feature);
    if (shape) this.features.add(shape, feature, orderOf(element.type, element.id));

    const { flaw } = element.geom;
    if (element.isCounted || (shape && !flaw)) return;
    element.isCounted = true;
    if (shape) count(this.repaired, flaw!);
    else count(this.features.skipped, flaw ?? 'no_extent');
  }

  index(element: Element, entry: SearchEntry): void {
    const place = this.elementFilter.placeMaker?.placeOfEntry(entry, element);
    if (place) this.places.push(place);
  }
}
