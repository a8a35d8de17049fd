import {
  createVisibilityExpression,
  featureFilter,
  latest,
  normalizePropertyExpression,
  type AllLayoutProperties,
  type AllPaintProperties,
  type FeatureFilter,
  type FilterSpecification,
  type ICanonicalTileID,
  type LayerSpecification,
  type StylePropertyExpression,
  type StylePropertySpecification,
  type VisibilitySpecification,
} from '@maplibre/maplibre-gl-style-spec';
import { inLanguage } from '#libs/styles/catalog/language';
import type { Feature, FeatureTile, Properties } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';
import { isSupportedScript } from '../text/scripts.js';

export type PropertyName = keyof AllPaintProperties | keyof AllLayoutProperties;

/** The values that `global-state` expressions read. */
export type GlobalState = Record<string, unknown>;

export interface Property {
  expression: StylePropertyExpression;
  specification: StylePropertySpecification;
  /** Layout properties, dashes and patterns change at whole zooms only. */
  isStepped: boolean;
}

type Reference = Record<string, Record<string, StylePropertySpecification> | undefined>;

/** Any layer, without the types that tell one kind from another. */
interface LayerFields {
  source?: string;
  'source-layer'?: string;
  filter?: FilterSpecification;
  layout?: Record<string, unknown>;
  paint?: Record<string, unknown>;
}

/** Expressions and filters, in JSON, that look past a feature's type and tags. A string that only looks so does no harm. */
const READS_MORE_THAN_TAGS = /\["(id|within|distance)"|"\$id"|"filter-/;

/** A layer of the style, with its filter and properties compiled. */
export class Layer {
  readonly id: string;
  readonly type: LayerSpecification['type'];
  readonly source: string;
  /** The same for layers that differ in paint alone. */
  readonly layoutKey: string;
  private readonly fields: LayerFields;
  private readonly filter: FeatureFilter;
  private readonly properties = new Map<PropertyName, Property>();
  private readonly isHidden: boolean;
  private readonly readsOnlyTags: boolean;
  private readonly filtersByZoom: boolean;

  /** Throws if an expression is not valid. */
  constructor(
    private readonly spec: LayerSpecification,
    /** Its place in the style, from the bottom. */
    readonly index: number,
    private readonly state: GlobalState,
  ) {
    this.id = spec.id;
    this.type = spec.type;
    this.fields = spec;
    this.source = this.fields.source ?? '';
    this.filter = featureFilter(this.fields.filter, `${spec.id}.filter`, state);
    const { visibility, ...layout } = this.fields.layout ?? {};
    const { source, filter } = this.fields;
    this.layoutKey = JSON.stringify([source, this.fields['source-layer'], spec.minzoom, spec.maxzoom, filter, layout]);
    this.readsOnlyTags = !READS_MORE_THAN_TAGS.test(JSON.stringify([filter, layout, this.fields.paint]));
    this.filtersByZoom = JSON.stringify(filter ?? true).includes('"zoom"');
    const shown = createVisibilityExpression(visibility as VisibilitySpecification, `${spec.id}.visibility`, state);
    this.isHidden = shown.evaluate() === 'none';
    for (const name of Object.keys({ ...layout, ...this.fields.paint })) this.compile(name as PropertyName);
  }

  inLanguage(lang: string): Layer {
    const spec = inLanguage(this.spec, lang);
    return spec === this.spec ? this : new Layer(spec, this.index, this.state);
  }

  isVisibleAt(zoom: number): boolean {
    return !this.isHidden && zoom >= (this.spec.minzoom ?? 0) && zoom < (this.spec.maxzoom ?? Infinity);
  }

  /** What the style says, before it is evaluated. */
  written(name: PropertyName): unknown {
    return this.fields.paint?.[name] ?? this.fields.layout?.[name];
  }

  has(name: PropertyName): boolean {
    return this.written(name) !== undefined;
  }

  property(name: PropertyName): Property {
    const property = this.properties.get(name) ?? this.compile(name);
    if (!property) throw new Error(`A ${this.type} layer has no property ${name}.`);
    return property;
  }

  /** `evaluate`, which reads a feature through this layer alone, run once for all features of one type and tags. */
  byTags<T>(evaluate: (feature: Feature) => T): (feature: Feature) => T {
    if (!this.readsOnlyTags) return evaluate;
    const known = new Map<Properties, { type: number; value: T }>();
    return (feature) => {
      const { properties, type } = feature;
      let entry = known.get(properties);
      if (entry?.type !== type) known.set(properties, (entry = { type, value: evaluate(feature) }));
      return entry.value;
    };
  }

  /** The features of a tile that pass the filter. */
  select({ data, coord, zoom }: ViewTile<FeatureTile>): Feature[] {
    const key = this.filtersByZoom ? `${this.index} ${zoom}` : this.index;
    let selected = data.selections.get(key);
    if (!selected) {
      const globals = { zoom, pitch: 0, bearing: 0, distanceFromCamera: 1, isSupportedScript };
      const { filter } = this.filter;
      const passes = this.byTags((feature) => filter(globals, feature, coord as ICanonicalTileID));
      selected = data.featuresOf(this.fields['source-layer']).filter(passes);
      data.selections.set(key, selected);
    }
    return selected;
  }

  private compile(name: PropertyName): Property | undefined {
    const reference = latest as unknown as Reference;
    const layout = reference[`layout_${this.type}`]?.[name];
    const specification = layout ?? reference[`paint_${this.type}`]?.[name];
    if (!specification) return undefined;
    const value = this.written(name) ?? specification.default;
    const property = {
      expression: normalizePropertyExpression(value, `${this.id}.${name}`, specification, this.state),
      specification,
      isStepped: layout !== undefined || specification['property-type'].startsWith('cross-faded'),
    };
    this.properties.set(name, property);
    return property;
  }
}
