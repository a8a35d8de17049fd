// What raster tiles and static maps both read from a request.
import { TilewrightError } from '#libs/core/errors';
import { isLanguageTag } from '#libs/core/text';
import { IMAGE_FORMATS, type ImageFormat } from '#libs/render/pool';
import { parseTileFormat } from '#libs/geo/tile';
import type { Call } from '../http/index.js';
import type { KnownStyle } from '../styles/index.js';

export interface ImageOptions {
  scale: number;
  /** Without it, `Accept` chooses. */
  format?: ImageFormat;
  lang?: string;
}

const IMAGE_NAME = /^([^@.]*)(?:@(\d+(?:\.\d+)?)x)?(?:\.(\w+))?$/;

/** The size of a tile whose path gives none. It is also the width of the world at a static map's zoom 0. */
export function defaultSizePx({ config }: Call): number {
  return config.server.compat === 'tileserver-gl' ? 256 : 512;
}

/** Takes an extension or a media type. */
export function parseImageFormat(name: string): ImageFormat | undefined {
  return IMAGE_FORMATS.find((format) => format === parseTileFormat(name));
}

/** The formats of a style's pictures, with its default first. */
export function formatsOf({ tilejson }: KnownStyle): ImageFormat[] {
  return [...new Set([parseImageFormat(String(tilejson.format)) ?? 'png', ...IMAGE_FORMATS])];
}

export function langOf(call: Call): string | undefined {
  return checkedLang(call.inQuery('lang'));
}

export function checkedLang(given: string | null): string | undefined {
  const lang = given || undefined;
  if (lang === undefined || isLanguageTag(lang)) return lang;
  const message = `lang=${lang.slice(0, 40)} is not a language code. Give one such as de, ja or zh-Hant.`;
  throw new TilewrightError('invalid', 'lang_invalid', message);
}

/** Splits the last part of a path, such as `5461@2x.png`, `800x600.webp` or `5461`. */
export function splitImageName(name: string): { stem: string; scale: number; format?: ImageFormat } {
  const [, stem, scale = '1', extension] = IMAGE_NAME.exec(name) ?? [];
  const format = extension === undefined ? undefined : parseImageFormat(extension);
  if (stem !== undefined && (format || !extension)) return { stem, scale: Number(scale), format };
  const message = `"${name}" names no image. End it in .png, .jpg or .webp, after a scale such as @2x if wanted.`;
  throw new TilewrightError('invalid', 'image_name_invalid', message);
}
