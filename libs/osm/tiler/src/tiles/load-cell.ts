import { PbfReader, PbfWriter } from 'pbf';
import { bandOfCell, cellOfKey } from '../features/cells.js';
import { ExtentWriter, readExtent } from '../features/record.js';
import type { Plan } from '../plan.js';
import type { Cell, Feature } from './cell.js';
import { Style } from './style.js';

/** Reads extents. Their features share a style where they can. */
export class FeatureReader {
  readonly styles = new Map<string, Style>();

  read(extent: Uint8Array): Feature[] {
    const features = readExtent(extent, (json) => {
      let style = this.styles.get(json);
      if (!style) this.styles.set(json, (style = new Style(json)));
      return style;
    });
    for (const { style } of features) style.uses++;
    return features;
  }
}

/** The features of one object must be in the order in which it emitted them. */
export function cellOf(plan: Plan, key: number, lists: Iterable<Feature[]>): Cell {
  const { layers } = plan;
  const featuresByLayer: Cell['featuresByLayer'] = layers.map(() => []);
  for (const features of lists) for (const feature of features) featuresByLayer[feature.style.layer]!.push(feature);
  featuresByLayer.forEach((features, number) => {
    const direction = layers[number]!.zOrderDescending ? -1 : 1;
    features.sort(
      (a, b) =>
        direction * (a.zOrder - b.zOrder) ||
        a.order - b.order ||
        Number(a.kind === 'point') - Number(b.kind === 'point') ||
        Number(a.wasHeld) - Number(b.wasHeld),
    );
  });
  return { coord: cellOfKey(key), band: bandOfCell(plan, key), featuresByLayer };
}

/** A cell as a state keeps it: for each layer, its number and one extent, so that an update reads only those that changed. */
export function packCell({ featuresByLayer }: Cell): Uint8Array {
  const pbf = new PbfWriter();
  featuresByLayer.forEach((features, layer) => {
    if (features.length === 0) return;
    const extent = new ExtentWriter();
    for (const feature of features) extent.copy(feature);
    pbf.writeVarint(layer);
    pbf.writeBytes(extent.finish());
  });
  return pbf.finish();
}

export function* extentsOfPackedCell(bytes: Uint8Array): Generator<[layer: number, extent: Uint8Array]> {
  for (const pbf = new PbfReader(bytes); pbf.pos < bytes.length;) yield [pbf.readVarint(), pbf.readBytes()];
}
