import { TilewrightError } from '#libs/core/errors';
import type { ImageFormat } from '#libs/render/pool';
import { exportedMetadata, WORLD_BOUNDS, type Bounds } from '#libs/geo/tile';
import type { TileJson } from '#libs/service/http-api';
import { segment, type Call } from '../http/index.js';
import type { KnownStyle } from '../styles/index.js';
import { defaultSizePx, formatsOf, langOf, parseImageFormat } from './parameters.js';

export type RasterTileJson = TileJson & { format: ImageFormat; bounds: Bounds };

/** The part of a request's query that the tile URLs in its answer pass on, besides its key. */
export function passedQuery(call: Call): [string, string][] {
  const lang = langOf(call);
  return lang ? [['lang', lang]] : [];
}

/** `auto` is no extension, which leaves the format to each tile's `Accept`. */
export type TileUrlFormat = ImageFormat | 'auto';

export function askedTileFormat(query: URLSearchParams): TileUrlFormat | undefined {
  const given = query.get('tile_format');
  if (!given) return undefined;
  const format = given === 'auto' ? given : parseImageFormat(given);
  if (format) return format;
  const message = `tile_format=${given.slice(0, 40)} is not offered. Use auto, png, jpg or webp.`;
  throw new TilewrightError('invalid', 'format_not_found', message);
}

/** A template with `{z}/{x}/{y}`. With no `sizePx`, it names none either. */
export function rasterTileUrl(call: Call, styleId: string, format: TileUrlFormat, sizePx?: number): string {
  const extension = format === 'auto' ? '' : `.${format}`;
  return call.urls.to(
    `/styles/${segment(styleId)}/${sizePx ? `${sizePx}/` : ''}{z}/{x}/{y}${extension}`,
    passedQuery(call),
  );
}

export function rasterTileJson(call: Call, style: KnownStyle, sizePx?: number, asked?: TileUrlFormat): RasterTileJson {
  const { id, name, tilejson, maxZoom } = style;
  const format = asked && asked !== 'auto' ? asked : formatsOf(style)[0]!;
  const tiles = [rasterTileUrl(call, id, asked ?? format, sizePx)];
  const ours = {
    tilejson: '3.0.0',
    id,
    scheme: 'xyz',
    tiles,
    format,
    tileSize: sizePx ?? defaultSizePx(call),
  } as const;
  const defaults = {
    name,
    type: 'baselayer',
    minzoom: 0,
    maxzoom: maxZoom,
    bounds: [...WORLD_BOUNDS] as Bounds,
  };
  return exportedMetadata(Object.assign({ ...ours, ...defaults }, tilejson, ours));
}
