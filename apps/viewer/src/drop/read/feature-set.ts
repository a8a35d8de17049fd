import type { Feature, GeoJsonProperties, Geometry } from 'geojson';
import type { Crs } from '#libs/geo/crs';
import { positionsOf, unproject } from '#libs/geo/gis-files/formats';
import type { Bounds } from '../../server/overview.js';
import { counted } from '../../ui/wording.js';

const MAX_LISTED_PROBLEMS = 3;

/** Some maps of the Pacific count longitudes up to 360. */
const isOnGlobe = ([lon, lat]: [number, number]) => Math.abs(lon) <= 361 && Math.abs(lat) <= 91;

/** Gathers a file's features, with their extent and an account of those that cannot be drawn. */
export class FeatureSet {
  private readonly features: Feature[] = [];
  private readonly notes = new Set<string>();
  private readonly problems: string[] = [];
  private skipped = 0;
  private readonly box: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  /** The same with longitudes from 0 to 360, in which data across the antimeridian is in one piece. */
  private readonly eastward = { west: Infinity, east: -Infinity };

  /** `where` is such as "Line 7". */
  skip(where: string, problem: string): void {
    if (this.skipped++ < MAX_LISTED_PROBLEMS) this.problems.push(`${where}: ${problem}.`);
  }

  note(text: string): void {
    this.notes.add(text);
  }

  noteGuess(encoding: string): void {
    this.note(`The text is not Unicode, and was read as ${encoding}. If names look wrong, save it as UTF-8.`);
  }

  /** Changes the geometry's coordinates to degrees. */
  add(where: string, { geometry, properties, id }: Partial<Feature<Geometry | null>>, crs?: Crs): void {
    if (!geometry) return this.skip(where, 'it has no geometry');
    const positions = positionsOf(geometry);
    if (!positions) return this.skip(where, 'its geometry is not valid GeoJSON');
    if (positions.length === 0) return this.skip(where, 'its geometry is empty');
    if (crs) unproject(positions, crs);
    const stray = positions.find((position) => !isOnGlobe(position));
    if (stray) {
      const isSwapped = !crs && Math.abs(stray[0]) <= 90 && Math.abs(stray[1]) <= 180;
      const remedy = isSwapped
        ? 'swap the two'
        : 'name its projection (in a .prj, for a shapefile), or convert it with ogr2ogr -t_srs EPSG:4326';
      return this.skip(where, `${stray[0]}, ${stray[1]} is not a longitude and a latitude; ${remedy}`);
    }
    for (const position of positions) this.include(position);
    this.features.push({ type: 'Feature', geometry, ...tagsOf(id, properties) });
  }

  /** Throws if there is nothing to draw. */
  finish(): { features: Feature[]; extent: Bounds; notes: string[] } {
    const { features, problems, skipped } = this;
    if (features.length === 0) throw new Error(`It has nothing to draw. ${problems[0] ?? 'It holds no features.'}`);
    const leftOut = skipped > 0 ? [[`Left out ${counted(skipped, 'feature')}.`, ...problems].join('\n')] : [];
    return { features, extent: this.extent(), notes: [...this.notes, ...leftOut] };
  }

  private include([lon, lat]: [number, number]): void {
    const { box, eastward } = this;
    box[0] = Math.min(box[0], lon);
    box[1] = Math.min(box[1], lat);
    box[2] = Math.max(box[2], lon);
    box[3] = Math.max(box[3], lat);
    eastward.west = Math.min(eastward.west, lon < 0 ? lon + 360 : lon);
    eastward.east = Math.max(eastward.east, lon < 0 ? lon + 360 : lon);
  }

  private extent(): Bounds {
    const [west, south, east, north] = this.box;
    const span = this.eastward.east - this.eastward.west;
    const straddles = east - west > 180 && span > 0 && span < 180;
    return straddles ? [this.eastward.west, south, this.eastward.east, north] : [west, south, east, north];
  }
}

/** A tile's ids are whole numbers, so any other is shown among the properties. */
function tagsOf(id: Feature['id'], given: GeoJsonProperties | undefined): Pick<Feature, 'id' | 'properties'> {
  const properties = typeof given === 'object' ? given : {};
  if (id == null) return { properties };
  return Number.isSafeInteger(id) && Number(id) >= 0 ? { id, properties } : { properties: { id, ...properties } };
}
