// Turns features as files have them into good ones in degrees, and keeps an account of the rest.
import { counted } from '#libs/core/text';
import type { Crs } from '#libs/geo/crs';
import { boundsOfPositions, type Bounds } from '#libs/geo/tile';
import { unreadable } from './formats/bytes.js';
import { positionsOf, unproject } from './formats/positions.js';
import { placeOf, type RawBatch, type RawFeature } from './formats/raw-feature.js';
import type { GeoFeature } from './geo-file.js';
import { areDegrees, misplacedWarning, notDegrees, projectionOf } from './projection.js';

export interface CheckedFeature extends GeoFeature {
  /** In the units of its geometry. */
  bounds: Bounds;
  /** Set where its geometry has been kept in a system other than degrees. */
  crs?: Crs;
}

/** `own` leaves them in the file's system. With `plane` they are nowhere, so any numbers will do. */
export type Coordinates = 'degrees' | 'own' | 'plane';

const MAX_LISTED = 3;
/** If so many are off the globe before any is on it, the rest need not be read. */
const STRAYS_TO_GIVE_UP = 1000;

/** For a feature in its own system, just the place of its middle. */
function boundsInDegrees({ bounds, crs }: Pick<CheckedFeature, 'bounds' | 'crs'>): Bounds {
  if (!crs) return bounds;
  const middle = crs.toLonLat((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2);
  return [...middle, ...middle];
}

/** For one reading of one table. */
export class FeatureCheck {
  private readonly systems = new Map<string | undefined, Crs | undefined>();
  private readonly listed: string[] = [];
  private doubt?: string;
  private good = 0;
  private skipped = 0;
  /** Those of the skipped whose coordinates are not on the globe. */
  private strays = 0;

  /** `name` is for messages. `givenSystem` replaces the file's own. */
  constructor(
    private readonly name: string,
    private readonly givenSystem?: string,
    private readonly coordinates: Coordinates = 'degrees',
  ) {}

  /** A feature with no geometry is not a fault, and is left out unsaid. */
  take({ system: ownSystem, features }: RawBatch): CheckedFeature[] {
    const system = this.coordinates === 'plane' ? undefined : (this.givenSystem ?? ownSystem);
    if (!this.systems.has(system)) this.systems.set(system, projectionOf(this.name, system));
    const crs = this.systems.get(system);
    const checked: CheckedFeature[] = [];
    for (const feature of features) {
      const result = feature.problem ?? this.check(feature, crs);
      if (typeof result === 'object') checked.push(result);
      else if (result && this.skipped++ < MAX_LISTED) this.listed.push(`${placeOf(feature)}: ${result}`);
    }
    this.good += checked.length;
    if (crs && checked[0]) this.doubt ??= misplacedWarning(this.name, crs, boundsInDegrees(checked[0]));
    if (this.good === 0 && this.strays >= STRAYS_TO_GIVE_UP) this.finish();
    return checked;
  }

  /** Gives warnings. Where most features are off the globe, the rest are on it by chance, so it throws. */
  finish(): string[] {
    const { name, listed, skipped } = this;
    if (this.strays > this.good) {
      if (![...this.systems.values()].some(Boolean)) throw notDegrees(name);
      throw unreadable(name, 'it has coordinates that its projection cannot hold. Check that it names the right one.');
    }
    if (skipped > 0 && this.good === 0) throw unreadable(name, `it has no good feature. See ${listed[0]}.`);
    const more = skipped > listed.length ? `; and ${(skipped - listed.length).toLocaleString('en')} more` : '';
    const leftOut =
      skipped > 0 && `Skipped ${counted(skipped, 'bad feature')} in ${name}: ${listed.join('; ')}${more}.`;
    return [this.doubt, leftOut].filter((warning) => typeof warning === 'string');
  }

  private check({ id, geometry, properties }: RawFeature, crs?: Crs): CheckedFeature | string | undefined {
    if (!geometry) return undefined;
    const positions = positionsOf(geometry);
    if (!positions) {
      return /^((Multi)?(Point|LineString|Polygon)|GeometryCollection)$/.test(geometry.type)
        ? `its coordinates are not lists of numbers, nested as in a ${geometry.type}`
        : `it has the geometry type ${geometry.type}, which GeoJSON lacks`;
    }
    if (positions.length === 0) return undefined;
    const kept = this.coordinates === 'own' ? crs : undefined;
    if (crs && !kept) unproject(positions, crs);
    const bounds = crs && positions.some(([lon]) => Number.isNaN(lon)) ? undefined : boundsOfPositions(positions);
    if (!bounds || !(this.coordinates === 'plane' || areDegrees(boundsInDegrees({ bounds, crs: kept })))) {
      this.strays++;
      return crs ? 'its projection cannot hold its coordinates' : 'its coordinates are not degrees';
    }
    return {
      id: id ?? undefined,
      geometry,
      properties: typeof properties === 'object' ? (properties ?? {}) : {},
      bounds,
      crs: kept,
    };
  }
}
