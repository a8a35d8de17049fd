import { flipRow, quadkeyOf, type TileCoord } from './coord.js';
import { WORLD_METRES } from './mercator.js';
import type { TileGrid } from './grid.js';

export interface TemplateOptions {
  /** With `tms`, `{y}` counts from the south. */
  scheme?: unknown;
  pixelRatio?: number;
  grid?: TileGrid;
}

export function isTileTemplate(location: string): boolean {
  return /\{(z|quadkey|bbox|bbox-epsg-3857)\}/.test(location);
}

function mercatorBoxOf({ z, x, y }: TileCoord): number[] {
  const metres = (tiles: number) => (tiles / 2 ** z - 0.5) * WORLD_METRES;
  return [metres(x), -metres(y + 1), metres(x + 1), -metres(y)];
}

/** Fills in the placeholders of MapLibre and of Leaflet. Any other stays as it is. */
export function fillTileTemplate(template: string, coord: TileCoord, options: TemplateOptions = {}): string {
  const { z, x, y } = coord;
  const ratio = (options.pixelRatio ?? 1) > 1 ? '@2x' : '';
  const fields: Record<string, () => string | number> = {
    z: () => z,
    x: () => x,
    y: () => (options.scheme === 'tms' ? flipRow(z, y, options.grid) : y),
    '-y': () => flipRow(z, y, options.grid),
    r: () => ratio,
    ratio: () => ratio,
    prefix: () => (x % 16).toString(16) + (y % 16).toString(16),
    quadkey: () => quadkeyOf(coord),
    'bbox-epsg-3857': () => mercatorBoxOf(coord).join(),
  };
  return template.replace(/\{([\w-]+)\}/g, (whole, name: string) =>
    Object.hasOwn(fields, name) ? String(fields[name]!()) : whole,
  );
}

/** A template as the TileJSON at `base` gives it, which may be relative. Its placeholders are not escaped. */
export function resolveTileTemplate(template: string, base: string): string {
  if (URL.canParse(template) || !URL.canParse(template, base)) return template;
  return unescapePlaceholders(new URL(template, base));
}

export function unescapePlaceholders(url: URL): string {
  return url.href.replace(/%7B([\w-]+)%7D/gi, '{$1}');
}
