import { mediaTypeOf } from '#libs/geo/tile';
import { projectionOf } from '#libs/geo/tile-grid';
import type { WmtsLayer } from '#libs/render/wmts';
import type { Call } from '../http/index.js';
import type { KnownStyle } from '../styles/index.js';
import { tileJsonOf, type KnownSource } from '../tiles/index.js';
import { formatsOf } from './parameters.js';
import { rasterTileJson, rasterTileUrl } from './raster-tilejson.js';

/** Tells the layer of a source's own tiles from those of the style that has its id. */
export const SOURCE_SUFFIX = '-source';

export function tileSizeOf({ metadata: { tileSize, tileGrid } }: KnownSource): number {
  return typeof tileSize === 'number' ? tileSize : (tileGrid?.tileSize ?? 256);
}

/** Named as by tileserver-gl. Its `abstract` is still HTML. */
export function layerOfStyle(call: Call, style: KnownStyle, tileSizePx: number): WmtsLayer {
  const { name, bounds, attribution } = rasterTileJson(call, style);
  const { grid, maxZoom } = style;
  return {
    id: `${style.id}-${tileSizePx}`,
    title: `${name} (${tileSizePx} px)`,
    abstract: attribution,
    ...{ grid, bounds, tileSizePx, maxZoom },
    minZoom: grid && 0,
    formats: formatsOf(style).map((format) => ({
      mediaType: mediaTypeOf(format),
      urlTemplate: rasterTileUrl(call, style.id, format, tileSizePx),
    })),
  };
}

export function layerOfSource(call: Call, source: KnownSource): WmtsLayer {
  const { name = source.id, attribution, format, minzoom, maxzoom, bounds, tileGrid: grid } = source.metadata;
  return {
    id: source.id + SOURCE_SUFFIX,
    title: name,
    abstract: attribution,
    grid,
    bounds: bounds ?? projectionOf(grid).bounds,
    tileSizePx: tileSizeOf(source),
    minZoom: minzoom,
    maxZoom: maxzoom,
    endsEarly: true,
    formats: [{ mediaType: mediaTypeOf(format), urlTemplate: tileJsonOf(call, source).tiles[0]! }],
  };
}
