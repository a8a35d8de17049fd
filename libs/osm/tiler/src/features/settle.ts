// What can be decided only when all objects are read: the names on each side of a border, and which points have room.
import type { Plan } from '../plan.js';
import { Declutterer } from './declutter.js';
import type { FeatureWriter, HeldPoint } from './feature-writer.js';
import { SideFinder } from './sides.js';

/** Goes through the held features, some at a time, in the same order each time that it is called. Those of one object are in the order in which it emitted them. */
export type HeldFeatures = () => AsyncIterable<HeldPoint[]>;

/** It goes through them three times, and keeps only a few numbers of each. */
export async function settle(plan: Plan, read: HeldFeatures, writer: FeatureWriter): Promise<void> {
  const forEach = async (visit: (feature: HeldPoint) => void) => {
    for await (const some of read()) some.forEach(visit);
  };
  const sides = new SideFinder();
  const declutterers = new Map(
    plan.layers.filter((layer) => layer.declutter).map((layer) => [layer.name, new Declutterer(layer)]),
  );
  await forEach((feature) => {
    if (feature.shape.kind === 'line') sides.addLine(feature);
    else if (feature.shape.kind === 'point') declutterers.get(feature.properties.layer)!.add(feature);
  });
  await forEach((feature) => feature.shape.kind === 'area' && sides.addRegion(feature));

  const zooms = new Map([...declutterers].map(([name, declutterer]) => [name, declutterer.firstZooms().values()]));
  let lines = 0;
  await forEach(({ shape, properties, order }) => {
    if (shape.kind === 'line') writer.write(shape, sides.named(lines++, properties), order, true);
    if (shape.kind !== 'point') return;
    const placed = { ...properties, minZoom: zooms.get(properties.layer)!.next().value };
    if (writer.wants(placed)) writer.write(shape, placed, order, true);
  });
}
