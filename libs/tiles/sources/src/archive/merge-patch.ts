import type { TileMetadata } from '#libs/geo/tile';
import { isRecord, parseZoom, type RawMetadata } from './metadata.js';

/** RFC 7386: objects merge, null removes, and all else replaces. Undefined changes nothing. */
export function mergePatch(target: unknown, patch: unknown): unknown {
  if (!isRecord(patch)) return patch;
  const merged = new Map(Object.entries(isRecord(target) ? target : {}));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else if (value !== undefined) merged.set(key, mergePatch(merged.get(key), value));
  }
  return Object.fromEntries(merged);
}

/** Applies a merge patch, which can change neither the format nor the grid, nor take the zooms away. */
export function patchMetadata(metadata: TileMetadata, patch: RawMetadata): TileMetadata {
  const patched = mergePatch(metadata, { ...patch, tileGrid: undefined }) as RawMetadata;
  const zoom = (key: 'minzoom' | 'maxzoom') => parseZoom(patched[key]) ?? metadata[key];
  return { ...patched, format: metadata.format, minzoom: zoom('minzoom'), maxzoom: zoom('maxzoom') };
}
