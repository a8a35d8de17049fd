import type { TileCoord } from '#libs/tile';

/**
 * The cache key of a tile, such as `tile:roads:3/4/2:…`. `kind` says what `id` names. `variant` holds the content's
 * version and all else that the bytes depend on.
 */
export function tileKey(kind: string, id: string, { z, x, y }: TileCoord, variant: string): string {
  return `${kind}:${encodeURIComponent(id)}:${z}/${x}/${y}:${variant}`;
}
