import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';

export function listUndrawn(style: StyleSpecification): string[] {
  return style.terrain ? ['3D terrain is not drawn: the map is flat.'] : [];
}
