import {
  unionOfBounds,
  unwrappedBounds,
  type Bounds,
  type TileGrid,
  type TileMetadata,
  type VectorLayer,
} from '#libs/geo/tile';
import { tidyMetadata } from '../archive/metadata.js';

function joinedTexts(texts: (string | undefined)[], separator: string): string | undefined {
  return [...new Set(texts.filter(Boolean))].join(separator) || undefined;
}

/** A layer that reaches its own source's highest zoom is magnified up to the composite's. */
function layersOf(members: TileMetadata[], maxzoom: number): VectorLayer[] {
  const layers = new Map<string, Required<Pick<VectorLayer, 'minzoom' | 'maxzoom'>> & VectorLayer>();
  for (const member of members) {
    for (const layer of member.vector_layers ?? []) {
      const lowest = layer.minzoom ?? member.minzoom;
      const highest = (layer.maxzoom ?? Infinity) < member.maxzoom ? layer.maxzoom! : maxzoom;
      const namesake = layers.get(layer.id);
      layers.set(layer.id, {
        ...layer,
        fields: { ...namesake?.fields, ...layer.fields },
        minzoom: Math.min(lowest, namesake?.minzoom ?? lowest),
        maxzoom: Math.max(highest, namesake?.maxzoom ?? highest),
      });
    }
  }
  return [...layers.values()];
}

/** A member with no bounds may have tiles anywhere. */
function boundsOfMembers(members: TileMetadata[]): Bounds | undefined {
  const all = members.flatMap(({ bounds }) => (bounds ? [bounds] : []));
  if (all.length < members.length) return undefined;
  return unionOfBounds(all.map(unwrappedBounds));
}

export function compositeMetadata(members: TileMetadata[], tileGrid?: TileGrid): TileMetadata {
  const minzoom = Math.min(...members.map((member) => member.minzoom));
  const maxzoom = Math.max(...members.map((member) => member.maxzoom));
  const raw = {
    attribution: joinedTexts(
      members.map(({ attribution }) => attribution),
      ' | ',
    ),
    description: joinedTexts(
      members.map(({ description }) => description),
      '\n',
    ),
    center: members.find(({ center }) => center)?.center,
    vector_layers: layersOf(members, maxzoom),
    // The oldest.
    data_timestamp: members.flatMap(({ data_timestamp: time }) => (typeof time === 'string' ? time : [])).sort()[0],
  };
  const format = members.every((member) => member.format === 'mlt') ? 'mlt' : 'pbf';
  return tidyMetadata(raw, { format, minzoom, maxzoom, tileGrid, bounds: boundsOfMembers(members) });
}
