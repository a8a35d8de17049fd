import { createHash } from 'node:crypto';
import type { TileGrid } from '#libs/geo/tile';

/** A short `TileSource.version` made of everything that the content depends on. */
export function versionOf(...parts: (string | number | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(typeof part === 'number' ? String(part) : part).update('\0');
  return hash.digest('hex').slice(0, 16);
}

/** The settings of a source as a part of its version. Its path is left out, as it may differ between replicas. */
export function settingsOf(spec: object): string {
  return JSON.stringify({ ...spec, path: undefined });
}

/** The same stored bytes are other content on another grid. */
export function versionOnGrid(version: string, grid: TileGrid | undefined): string {
  return grid ? versionOf(version, JSON.stringify(grid)) : version;
}
