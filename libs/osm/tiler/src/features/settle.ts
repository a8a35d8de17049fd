// What can be decided only when all objects are read: the names on each side of a border, and which points have room.
import type { Plan } from '../plan.js';
import { declutter } from './declutter.js';
import type { FeatureWriter, HeldPoint } from './feature-writer.js';
import { withSides } from './sides.js';

/** Goes through the held features, some at a time, each time that it is called. Those of one object are in the order in which it emitted them. */
export type HeldFeatures = () => AsyncIterable<HeldPoint[]>;

export async function settle(plan: Plan, read: HeldFeatures, writer: FeatureWriter): Promise<void> {
  const held: HeldPoint[] = [];
  for await (const some of read()) for (const feature of some) held.push(feature);
  held.sort((a, b) => a.order - b.order);

  for (const { shape, properties, order } of withSides(held)) writer.write(shape, properties, order, true);
  for (const layer of plan.layers.filter((each) => each.declutter)) {
    const own = held.filter(({ shape, properties }) => shape.kind === 'point' && properties.layer === layer.name);
    for (const { shape, properties, order } of declutter(own, layer)) {
      if (writer.wants(properties)) writer.write(shape, properties, order, true);
    }
  }
}
