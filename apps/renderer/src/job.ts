import type { Config } from '#libs/platform/config';
import type { RenderRequest } from '#libs/service/contracts';
import { TilewrightError } from '#libs/core/errors';
import { captionsOf, checkSize, encoderSettingsOf, IMAGE_FORMATS, TILE_SIZES_PX, tileView } from '#libs/render/pool';
import type { RenderJob, View } from '#libs/render/pool';
import type { Decorations } from '#libs/render/static-map';
import { embeddingOf } from '#libs/geo/embedding';
import { isValidCoord, type TileGrid } from '#libs/geo/tile';

function invalid(what: string): TilewrightError {
  return new TilewrightError('invalid', 'render_request_invalid', `The request needs ${what}. See renderer.proto.`);
}

function viewOf({ tile, map, scale, lang }: RenderRequest, grid?: TileGrid): View {
  if (tile && isValidCoord(tile, grid) && TILE_SIZES_PX.some((sizePx) => sizePx === tile.sizePx)) {
    return tileView(tile, tile.sizePx, scale, lang, grid);
  }
  if (!map) throw invalid('a map, or a tile of 256 or 512 px');
  const { lon, lat, zoom, bearing, pitch, width, height } = map;
  if (![lon, lat, zoom, bearing, pitch].every(Number.isFinite)) throw invalid('a camera of finite numbers');
  const embedding = embeddingOf(grid);
  const center = embedding ? embedding.toMap([lon, lat]) : ([lon, lat] as const);
  if (!center) throw invalid(`a centre on the style's tile grid, ${grid!.id}`);
  const camera = { center, zoom, bearing, pitch };
  return { mode: 'static', camera, width, height, pixelRatio: scale, lang };
}

/** A request may add to the attribution of the config, but not take it away. */
function decorationsOf({ style, map }: RenderRequest, config: Config): Decorations | undefined {
  const { watermark, attribution: configured } = captionsOf(config, style);
  if (!map) return watermark ? { watermark } : undefined;
  const { shapes, markers } = map;
  const attribution = [...new Set([configured, map.attribution])].filter(Boolean).join(' | ') || undefined;
  const isBare = shapes.length + markers.length === 0 && !watermark && !attribution;
  return isBare ? undefined : { shapes, markers, watermark, attribution };
}

/** Throws for a request that is malformed or over a limit. Marker icons are left to be loaded. */
export function jobOf(request: RenderRequest, config: Config, grid?: TileGrid): RenderJob {
  const format = IMAGE_FORMATS.find((known) => known === request.format);
  if (!format) throw invalid(`one of the formats ${IMAGE_FORMATS.join(', ')}`);
  const view = viewOf(request, grid);
  checkSize(view.width, view.height, view.pixelRatio, config.render);
  return {
    view,
    encoding: { format, ...encoderSettingsOf(config.render) },
    decorations: decorationsOf(request, config),
  };
}
