// Importing this file loads the style specification, for its colours. Skia loads with the first decoration.
import type { Raster, Sight } from './draw/decorate.js';
import type { PictureSize } from './draw/icon.js';
import type { Decorations } from './overlays.js';

export * from './overlays.js';
export { plainText } from './parse/attribution.js';
export { paramsOfBody } from './parse/body.js';
export * from './parse/static-map.js';

/** Throws for icons that `decorate` would refuse, so that the map under them need not be drawn first. */
export async function checkIcons(decorations: Decorations, picture: PictureSize): Promise<void> {
  await (await import('./draw/icon.js')).measureIcons(decorations, picture);
}

/** A copy of `map`, which `view` saw, with overlays and captions on it. */
export async function decorate(map: Raster, view: Sight, decorations: Decorations): Promise<Uint8Array> {
  return (await import('./draw/decorate.js')).decorate(map, view, decorations);
}
