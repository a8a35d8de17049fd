import type { StyleSpecification } from '@maplibre/maplibre-gl-style-spec';
import { declaredGrid, TILE_GRID_KEY } from '#libs/geo/embedding';
import { commonGrid, unlessWebMercator } from '#libs/geo/tile-grid';
import type { ServedSource } from './sources.js';
import { parseLocalUrl } from './urls/index.js';

/** Those of other servers, by their names in the style. */
function foreignTileSources({ sources }: StyleSpecification): string[] {
  return Object.entries(sources).flatMap(([name, source]) => {
    if (source.type !== 'vector' && source.type !== 'raster' && source.type !== 'raster-dem') return [];
    const kind = parseLocalUrl(source.url ?? source.tiles?.[0] ?? '')?.kind;
    return kind === 'source' || kind === 'tiles' ? [] : [name];
  });
}

/**
 * Notes in a style's metadata the grid that its sources share, and refuses a mix. Another server's tiles are on Web
 * Mercator, unless the style declares a grid.
 */
export function withTileGrid(id: string, style: StyleSpecification, served: ServedSource[]): StyleSpecification {
  const declared = declaredGrid(style);
  const grid = unlessWebMercator(
    commonGrid(`The style "${id}"`, [
      ...served.map((source) => [source.id, source.metadata.tileGrid] as const),
      ...foreignTileSources(style).map((name) => [name, declared] as const),
      ...(declared ? [[TILE_GRID_KEY, declared] as const] : []),
    ]),
  );
  return grid || declared ? { ...style, metadata: { ...(style.metadata as object), [TILE_GRID_KEY]: grid } } : style;
}
