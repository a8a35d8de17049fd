// What a profile wrote for one object comes back from Lua in one piece, as a list of pairs. A pair is an attribute's
// key and value, or one of these operations and its argument.
import { isDeepStrictEqual } from 'node:util';
import type { AttributeValue, Feature, OsmElement } from '#libs/osm/profile';
import type { FromLua } from './vm.js';

export const OPERATIONS = {
  line: 1,
  area: 2,
  label: 3,
  centroid: 4,
  label_role: 5,
  min_zoom: 6,
  z_order: 7,
  score: 8,
  /** For the attribute before it. */
  attribute_min_zoom: 9,
  id: 10,
} as const;

const GEOMETRIES = [undefined, 'line', 'area', 'label', 'centroid'] as const;

interface Draft extends Feature {
  attributes: Record<string, AttributeValue>;
}

export function emitOutput(element: OsmElement, output: FromLua[]): void {
  const features: Draft[] = [];
  let feature: Draft | undefined;
  let id: number | undefined;

  for (let i = 0; i < output.length; i += 2) {
    const head = output[i] as string | number;
    const argument = output[i + 1];
    const as = typeof head === 'number' ? GEOMETRIES[head] : undefined;
    if (as) {
      feature = draftOf(argument as string, as);
      features.push(feature);
    } else if (head === OPERATIONS.id) id = argument as number;
    // As in tilemaker, what comes before any Layer is dropped.
    else if (!feature) continue;
    else if (typeof head === 'string') feature.attributes[head] = argument as AttributeValue;
    else amend(feature, head, argument, output[i - 2] as string);
  }

  for (const finished of features.length > 1 ? withoutRepeats(features) : features) {
    finished.id = id;
    element.emit(finished);
  }
}

/** As in tilemaker, what an object writes twice is in a tile once, even if the two start at different zooms. */
function withoutRepeats(features: Draft[]): Draft[] {
  const kept: Draft[] = [];
  for (const feature of features) {
    const { layer, minZoom } = feature;
    const same = kept.find((other) => other.layer === layer && isDeepStrictEqual({ ...other, minZoom }, feature));
    if (!same) kept.push(feature);
    else if ((minZoom ?? 0) < (same.minZoom ?? 0)) same.minZoom = minZoom;
  }
  return kept;
}

/** With every field, so that all features have one shape in V8. */
function draftOf(layer: string, as: Feature['as']): Draft {
  return {
    layer,
    as,
    attributes: {},
    attributeMinZooms: undefined,
    labelRoles: undefined,
    minZoom: undefined,
    zOrder: undefined,
    score: undefined,
    id: undefined,
  };
}

function amend(feature: Draft, operation: number, argument: FromLua, lastKey: string): void {
  switch (operation) {
    case OPERATIONS.label_role:
      feature.labelRoles = [...(feature.labelRoles ?? []), argument as string];
      break;
    case OPERATIONS.min_zoom:
      feature.minZoom = Math.max(0, Math.trunc(argument as number));
      break;
    case OPERATIONS.z_order:
      feature.zOrder = Math.trunc(argument as number);
      break;
    case OPERATIONS.score:
      feature.score = Math.floor(argument as number);
      break;
    case OPERATIONS.attribute_min_zoom:
      feature.attributeMinZooms = { ...feature.attributeMinZooms, [lastKey]: Math.trunc(argument as number) };
  }
}
