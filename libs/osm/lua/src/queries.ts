import type { OsmElement, SearchEntry, Tagged } from '#libs/osm/profile';
import type { LonLat } from '#libs/geo/tile';
import type { HostFunction } from './vm.js';
import { Shape } from './shape.js';
import type { SourceLayers } from './source-layers.js';

/** Answers what Lua asks about the current object beyond its tags, which it already has. */
export class Queries {
  /** An `OsmElement` except while relations are scanned. */
  private object: Tagged | undefined;
  private shape: Shape | undefined;

  constructor(private readonly sources: SourceLayers) {}

  setObject(object: Tagged | undefined): void {
    this.object = object;
    this.shape = undefined;
  }

  readonly forLua: Record<string, HostFunction> = {
    area: () => this.element().areaM2(),
    mercator_area: () => this.element().mercatorAreaM2(),
    length: () => this.element().lengthM(),
    lat_lon: (isLabel: boolean) => centroidOf(this.element(), isLabel)?.toReversed(),
    parent_id: (position: number) => this.object?.parents[position - 1]?.id,
    parent_role: (position: number) => this.object?.parents[position - 1]?.role,
    parent_tag: (position: number, key: string) => this.object?.parents[position - 1]?.tags[key],
    intersecting: (layer: string) => this.namesWhere(layer, (shape, own) => shape.intersects(own)),
    covering: (layer: string) => this.namesWhere(layer, (shape, own) => shape.covers(own)),
    area_intersecting: (layer: string) =>
      this.sources.near(layer, this.ownShape).reduce((sum, { shape }) => sum + shape.sharedAreaM2(this.shape!), 0),
    add_search_entry: (entry: Record<string, unknown>) => this.element().index(searchEntryOf(entry)),
  };

  private element(): OsmElement {
    if (this.object && 'emit' in this.object) return this.object as OsmElement;
    throw new Error('this can be called only from node_function, way_function or relation_function');
  }

  private readonly ownShape = (): Shape | undefined => {
    if (this.shape) return this.shape;
    const geometry = this.element().geometry();
    return (this.shape = geometry && new Shape(geometry));
  };

  private namesWhere(layer: string, test: (shape: Shape, own: Shape) => boolean): string[] {
    const near = this.sources.near(layer, this.ownShape);
    return near.filter(({ shape }) => test(shape, this.shape!)).map(({ name }) => name);
  }
}

/** Profiles tell a multipolygon or boundary whose rings do not close by its having none. */
function centroidOf(element: OsmElement, isLabel: boolean): LonLat | undefined {
  if (element.type === 'relation' && (element.isClosed ? element.areaM2() : element.lengthM()) === 0) return undefined;
  return isLabel ? element.labelPoint() : element.centroid();
}

function searchEntryOf({ name, lon, lat, category, qrank, tags }: Record<string, unknown>): SearchEntry {
  if (typeof name !== 'string' || name === '') throw new Error('AddSearchEntry needs a table with a name');
  const isPlaced = typeof lon === 'number' && typeof lat === 'number' && Math.abs(lon) <= 180 && Math.abs(lat) <= 90;
  if (!isPlaced && (lon !== undefined || lat !== undefined))
    throw new Error('AddSearchEntry needs both lon and lat in degrees, or neither');
  return {
    name,
    lonLat: isPlaced ? [lon, lat] : undefined,
    category: typeof category === 'string' ? category : undefined,
    qrank: Number(qrank) || undefined,
    tags: Object.fromEntries(Object.entries(tags ?? {}).filter(([, value]) => typeof value === 'string')),
  };
}
