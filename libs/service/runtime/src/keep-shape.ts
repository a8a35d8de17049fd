// V8 drops the hidden class of short-lived objects when a full collection finds none of them alive, as it does in a quiet
// spell. All optimised code that knew the class goes with it, and the next burst of requests must have it compiled
// again. One living object of each kind prevents most of that.
import { executionAsyncResource } from 'node:async_hooks';

const kept = new Set<object>();

/** Gives a function that keeps the last object that it was given, and all that this holds. */
export function shapeKeeper(): (specimen: object) => void {
  const holder: { specimen?: object } = {};
  kept.add(holder);
  return (specimen) => void (holder.specimen = specimen);
}

// For the objects of `process.nextTick`, of which a request makes several, the loss is for good: each then costs three
// times as much.
process.nextTick(() => shapeKeeper()(executionAsyncResource()));
