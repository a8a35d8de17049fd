import { PbfReader, PbfWriter } from 'pbf';
import { bandOfCell, cellOfKey, type Band } from '../features/cells.js';
import { ExtentWriter, readExtent } from '../features/record.js';
import type { LayerPlan, Plan } from '../plan.js';
import type { Spool } from '../work/spool.js';
import type { Cell, Feature } from './cell.js';
import { Crowd, CROWD_FEATURES, isAlwaysMerged } from './crowd.js';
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
  private readonly band: Band;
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
    if (crowd && isAlwaysMerged(feature, this.plan.layers[number]!, this.band)) crowd.add(feature);
    else if (this.featuresByLayer[number]!.push(feature) === CROWD_FEATURES && !crowd) {
      this.crowds[number] = new Crowd(this.plan.layers[number]!, this.band, this.spool);
      for (const earlier of this.featuresByLayer[number]!.splice(0)) this.add(earlier);
    }
  };

  finish(): Cell {
    const { featuresByLayer, band } = this;
    this.plan.layers.forEach((layer, number) => {
      const features = featuresByLayer[number]!;
      const reader = new FeatureReader();
      for (const extent of this.crowds[number]?.merged((extents) =>
        inOrder(new FeatureReader().read(extents), layer),
      ) ?? [])
        reader.forEach(extent, (feature) => features.push(feature));
      inOrder(features, layer);
    });
    return { coord: cellOfKey(this.key), band, featuresByLayer };
  }
}

/** A cell as a state keeps it: for each layer, its number and one extent, so that an update reads only those that changed. */
export class CellPacker {
  private readonly extents: (ExtentWriter | undefined)[] = [];

  add(feature: Feature): void {
    (this.extents[feature.style.layer] ??= new ExtentWriter()).copy(feature);
  }

  finish(): Uint8Array {
    const pbf = new PbfWriter();
    this.extents.forEach((extent, layer) => {
      pbf.writeVarint(layer);
      pbf.writeBytes(extent!.finish());
    });
    return pbf.finish();
  }
}

export function* extentsOfPackedCell(bytes: Uint8Array): Generator<[layer: number, extent: Uint8Array]> {
  for (const pbf = new PbfReader(bytes); pbf.pos < bytes.length;) yield [pbf.readVarint(), pbf.readBytes()];
}
