// The geometry of each type of OSM object, in world units. Nothing is looked up until it is asked for.
import {
  E7,
  gather,
  joinLines,
  latE7ToY,
  lonE7ToX,
  polygonsOfOutlines,
  ringsOnGlobe,
  type Path,
  type Point,
  type Polygon,
} from '#libs/geo/geometry';
import {
  assembleArea,
  lacksNodes,
  linesThrough,
  NOWHERE,
  pathThrough,
  type LocatedWay,
  type Member,
} from '#libs/osm/reader';
import type { LonLat } from '#libs/geo/tile';
import type { RepairReason, SkipReason } from '../summary.js';

export abstract class LazyGeometry {
  /** What has been found wrong so far. */
  flaw: (RepairReason & SkipReason) | undefined = undefined;

  /** Whether its polygons lack a ring, or were closed across a gap or across nodes that the input lacks. */
  isGuessed = false;

  private madeLines: Path[] | undefined = undefined;
  private madePolygons: Polygon[] | undefined = undefined;

  abstract readonly isClosed: boolean;

  /** Only a node has one. */
  get lonLat(): LonLat | undefined {
    return undefined;
  }

  lines(): Path[] {
    return (this.madeLines ??= this.makeLines());
  }

  polygons(): Polygon[] {
    return (this.madePolygons ??= this.makePolygons());
  }

  rings(): Path[] {
    const polygons = this.polygons();
    return polygons.length === 1 ? polygons[0]! : polygons.flat();
  }

  /** The first member node with one of these roles, by the order of the roles. */
  memberPoint(_roles: readonly string[]): Point | undefined {
    return undefined;
  }

  memberList(): readonly Member[] {
    return [];
  }

  /** Those nodes of a way that the input has. */
  nodeList(): [id: number, lon: number, lat: number][] {
    return [];
  }

  /** For an object that has neither area nor length. */
  abstract anyPoint(): Point | undefined;

  protected makeLines(): Path[] {
    return [];
  }

  protected makePolygons(): Polygon[] {
    return [];
  }
}

export class NodeGeometry extends LazyGeometry {
  constructor(
    private readonly lonE7: number,
    private readonly latE7: number,
    private readonly toY = latE7ToY,
  ) {
    super();
  }

  get isClosed(): boolean {
    return false;
  }

  override get lonLat(): LonLat {
    return [this.lonE7 / 1e7, this.latE7 / 1e7];
  }

  anyPoint(): Point {
    return [lonE7ToX(this.lonE7), this.toY(this.latE7)];
  }
}

export class WayGeometry extends LazyGeometry {
  private madeNodeIds: readonly number[] | undefined = undefined;
  private madeLocations: readonly number[] | undefined = undefined;

  constructor(
    private readonly listNodes: () => readonly number[],
    private readonly locate: (nodeIds: readonly number[]) => readonly number[],
    private readonly toY = latE7ToY,
  ) {
    super();
  }

  get isClosed(): boolean {
    const { nodeIds } = this;
    return nodeIds.length > 2 && nodeIds[0] === nodeIds[nodeIds.length - 1];
  }

  /** It notes no flaw. */
  located(id: number): LocatedWay {
    return { id, nodeIds: this.nodeIds, locationsE7: (this.madeLocations ??= this.locate(this.nodeIds)) };
  }

  anyPoint(): Point | undefined {
    const path = pathThrough(this.locationsNotingFlaw(), this.toY);
    return path.length > 0 ? [path[0]!, path[1]!] : undefined;
  }

  override nodeList(): [id: number, lon: number, lat: number][] {
    const { nodeIds, locationsE7 } = this.located(0);
    return nodeIds.flatMap((id, i): [number, number, number][] =>
      locationsE7[2 * i] === NOWHERE ? [] : [[id, locationsE7[2 * i]! / E7, locationsE7[2 * i + 1]! / E7]],
    );
  }

  protected override makeLines(): Path[] {
    return linesThrough(this.locationsNotingFlaw(), this.toY);
  }

  protected override makePolygons(): Polygon[] {
    const outline = pathThrough(this.locationsNotingFlaw(), this.toY);
    this.isGuessed = this.flaw !== undefined;
    return polygonsOfOutlines(ringsOnGlobe([outline]));
  }

  private get nodeIds(): readonly number[] {
    return (this.madeNodeIds ??= this.listNodes());
  }

  private locationsNotingFlaw(): readonly number[] {
    this.madeLocations ??= this.locate(this.nodeIds);
    if (lacksNodes(this.madeLocations)) this.flaw = 'way_missing_nodes';
    return this.madeLocations;
  }
}

/** Finds a relation's members. */
export interface MemberLookup {
  way(id: number): LocatedWay | undefined;
  node(id: number): [lonE7: number, latE7: number] | undefined;
}

export class RelationGeometry extends LazyGeometry {
  constructor(
    readonly isClosed: boolean,
    private readonly members: readonly Member[],
    private readonly lookup: MemberLookup,
    private readonly toY = latE7ToY,
  ) {
    super();
  }

  override memberPoint(roles: readonly string[]): Point | undefined {
    return this.firstPoint(roles.flatMap((role) => this.members.filter((member) => member.role === role)));
  }

  override memberList(): readonly Member[] {
    return this.members;
  }

  anyPoint(): Point | undefined {
    return this.firstPoint(this.members);
  }

  protected override makeLines(): Path[] {
    const wayIds = new Set(this.members.filter(({ type }) => type === 'way').map(({ id }) => id));
    const lines = [...wayIds].flatMap((id) => {
      const way = this.lookup.way(id);
      if (!way || lacksNodes(way.locationsE7)) this.flaw = 'relation_missing_members';
      return way ? linesThrough(way.locationsE7, this.toY) : [];
    });
    return joinLines(gather(lines));
  }

  protected override makePolygons(): Polygon[] {
    const { polygons, flaw, hasMissingNodes } = assembleArea(this.members, (id) => this.lookup.way(id), this.toY);
    this.isGuessed = flaw !== undefined || hasMissingNodes;
    if (flaw === 'open-rings') this.flaw = 'rings_not_closed';
    else if (this.isGuessed) this.flaw = 'relation_missing_members';
    return polygons;
  }

  private firstPoint(members: readonly Member[]): Point | undefined {
    for (const { type, id } of members) {
      const location = type === 'node' && this.lookup.node(id);
      if (location) return [lonE7ToX(location[0]), this.toY(location[1])];
    }
    return undefined;
  }
}
