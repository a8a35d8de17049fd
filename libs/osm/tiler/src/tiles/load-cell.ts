import { bandOfCell, cellOfKey, type Band } from '../features/cells.js';
import { readExtent } from '../features/record.js';
import type { LayerPlan, Plan } from '../plan.js';
import type { Spool } from '../work/spool.js';
import type { Cell, Feature } from './cell.js';
import { Crowd, CROWD_FEATURES, mayBeCrowded, mayJoinCrowd, type Digests } from './crowd.js';
import { Style } from './style.js';

/** Reads extents. Their features share a style where they can. */
export class FeatureReader {
  readonly styles = new Map<string, Style>();

  private readonly styleOf = (json: string) => {
    let style = this.styles.get(json);
    if (!style) this.styles.set(json, (style = new Style(json)));
    return style;
  };

  forEach(extent: Uint8Array, take: (feature: Feature) => void): void {
    readExtent(extent, this.styleOf, (feature) => {
      feature.style.uses++;
      take(feature);
    });
  }

  read(extents: Uint8Array[]): Feature[] {
    const features: Feature[] = [];
    for (const extent of extents) this.forEach(extent, (feature) => features.push(feature));
    return features;
  }
}

function inOrder(features: Feature[], { zOrderDescending }: LayerPlan): Feature[] {
  const direction = zOrderDescending ? -1 : 1;
  return features.sort(
    (a, b) =>
      direction * (a.zOrder - b.zOrder) ||
      a.order - b.order ||
      Number(a.kind === 'point') - Number(b.kind === 'point') ||
      Number(a.wasHeld) - Number(b.wasHeld),
  );
}

/** Takes a cell's features in any order, but for those of one object, which must come as it emitted them. */
export class CellLoader {
  readonly band: Band;
  /** Of each crowded layer, once it is finished. */
  readonly digests = new Map<number, Digests>();

  private readonly featuresByLayer: Feature[][];
  private readonly crowds: (Crowd | undefined)[] = [];

  constructor(
    private readonly plan: Plan,
    private readonly key: number,
    private readonly spool: Spool,
  ) {
    this.band = bandOfCell(plan, key);
    this.featuresByLayer = plan.layers.map(() => []);
  }

  readonly add = (feature: Feature): void => {
    const number = feature.style.layer;
    const crowd = this.crowds[number];
    if (crowd && mayJoinCrowd(feature, this.plan.layers[number]!, this.band)) crowd.add(feature);
    else if (this.featuresByLayer[number]!.push(feature) === CROWD_FEATURES && !crowd && mayBeCrowded(this.band))
      this.crowd(number);
  };

  /** Takes a layer to be crowded. The features within the squares that have `digests` need not be added. */
  crowd(layerNumber: number, digests: Digests = new Map()): void {
    const { plan, band, spool } = this;
    this.crowds[layerNumber] = new Crowd({ plan, band, layerNumber, spool, digests });
    for (const earlier of this.featuresByLayer[layerNumber]!.splice(0)) this.add(earlier);
  }

  finish(): Cell {
    const { featuresByLayer, band } = this;
    this.plan.layers.forEach((layer, number) => {
      const digests = this.crowds[number]?.digests((extents) => inOrder(new FeatureReader().read(extents), layer));
      if (digests) this.digests.set(number, digests);
      const features = featuresByLayer[number]!;
      featuresByLayer[number] = inOrder(
        digests ? features.concat(new FeatureReader().read([...digests.values()])) : features,
        layer,
      );
    });
    return { coord: cellOfKey(this.key), band, featuresByLayer };
  }
}
