import type { MvtAttributes, MvtValue } from '#libs/geo/vector-tile';
import type { StyleRecord } from '../features/record.js';

/** A layer, a range of zooms and a set of attributes, which many features of a cell may share. */
export class Style {
  readonly layer: number;
  readonly minZoom: number;
  readonly maxZoom: number;
  readonly group: string | undefined;
  readonly isDigested: boolean;
  /** Those of the last zoom. */
  readonly attributes: MvtValue[] = [];

  /** How many features have it. */
  uses = 0;

  private readonly attributeMinZooms: Record<string, number> | undefined;
  private visible: MvtAttributes;
  private visibleZoom = -1;
  private key: string | undefined = undefined;

  constructor(readonly json: string) {
    const [layer, minZoom, maxZoom, attributes, attributeMinZooms, group, isDigested = false] = JSON.parse(
      json,
    ) as StyleRecord;
    this.layer = layer;
    this.group = group ?? undefined;
    this.isDigested = isDigested;
    this.minZoom = minZoom;
    this.maxZoom = maxZoom;
    this.attributeMinZooms = attributeMinZooms ?? undefined;
    for (const key in attributes) {
      const value = attributes[key];
      // A tile has no null, which is also what NaN has become, and no lists.
      if (value !== null)
        this.attributes.push(key, typeof value === 'object' ? JSON.stringify(value) : (value as MvtValue));
    }
    this.visible = this.attributes;
  }

  attributesAt(zoom: number): MvtAttributes {
    const { attributes, attributeMinZooms } = this;
    if (attributeMinZooms && zoom !== this.visibleZoom) {
      this.visible = attributes.filter((_, i) => !(attributeMinZooms[attributes[i & ~1] as string]! > zoom));
      this.visibleZoom = zoom;
      this.key = undefined;
    }
    return this.visible;
  }

  /** The same for styles whose attributes at this zoom are the same, in whatever order. */
  mergeKeyAt(zoom: number): string {
    const attributes = this.attributesAt(zoom);
    if (this.key !== undefined) return this.key;
    const pairs: string[] = [];
    for (let i = 0; i < attributes.length; i += 2) pairs.push(JSON.stringify([attributes[i], attributes[i + 1]]));
    return (this.key = pairs.sort().join());
  }
}
