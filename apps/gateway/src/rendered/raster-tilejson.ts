import type { ImageFormat } from '#libs/render/pool';
import { exportedMetadata, WORLD_BOUNDS, type Bounds } from '#libs/geo/tile';
import type { TileJson } from '#libs/service/http-api';
import { segment, type Call } from '../http/index.js';
import type { KnownStyle } from '../styles/index.js';
import { defaultSizePx, langOf, parseImageFormat } from './parameters.js';

export type RasterTileJson = TileJson & { format: ImageFormat; bounds: Bounds };

/** The part of a request's query that the tile URLs in its answer pass on, besides its key. */
export function passedQuery(call: Call): [string, string][] {
  const lang = langOf(call.query);
  return lang ? [['lang', lang]] : [];
}

/** A template with `{z}/{x}/{y}`. With no `sizePx`, it names none either. */
export function rasterTileUrl(call: Call, styleId: string, format: ImageFormat, sizePx?: number): string {
  return call.urls.to(
    `/styles/${segment(styleId)}/${sizePx ? `${sizePx}/` : ''}{z}/{x}/{y}.${format}`,
    passedQuery(call),
  );
}

export function rasterTileJson(
  call: Call,
  { id, name, tilejson, maxZoom }: KnownStyle,
  sizePx?: number,
): RasterTileJson {
  const format = parseImageFormat(String(tilejson.format)) ?? 'png';
  const tiles = [rasterTileUrl(call, id, format, sizePx)];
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
