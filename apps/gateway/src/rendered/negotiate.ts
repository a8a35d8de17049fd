// Picks a format by `Accept`, where a URL leaves it open.
import { mediaTypeOf, type TileFormat } from '#libs/geo/tile';
import { weightsOf } from '../http/index.js';

/**
 * The format with the highest weight. A tie goes to WebP, which is the smallest, if the client names it: many that
 * send a wildcard cannot read it. Otherwise it goes to the earliest, also when none is acceptable.
 */
export function acceptedFormat<Format extends TileFormat>(
  accept: string | undefined,
  formats: readonly Format[],
  aliasOf: (format: Format) => string = mediaTypeOf,
): Format {
  const weights = weightsOf(accept ?? '');
  const weightOf = (format: Format) => {
    const type = mediaTypeOf(format);
    const ranges = [aliasOf(format), type, type.replace(/\/.*/, '/*'), '*/*'];
    return ranges.map((range) => weights.get(range)).find((weight) => weight !== undefined) || 0;
  };
  const winsTie = (format: Format) => format === 'webp' && weights.get('image/webp')! > 0;
  return formats.reduce((best, format) => {
    const lead = weightOf(format) - weightOf(best);
    return lead > 0 || (lead === 0 && winsTie(format)) ? format : best;
  });
}
