import { boxOf } from '#libs/geo/geometry';
import { encodeMvt, type MvtFeature, type MvtLayer } from '#libs/geo/vector-tile';

/** Its extent in tile units, and a part of a unit that scatters those of one size. */
function weightOf({ shape }: MvtFeature, index: number): number {
  const { minX, minY, maxX, maxY } = boxOf(shape.paths);
  return maxX - minX + (maxY - minY) + (Math.imul(index, 2654435761) >>> 0) / 2 ** 32;
}

/** Leaves out the smallest features, and an even sample of points, until the tile has at most `maxBytes`. */
export function encodeWithin(layers: MvtLayer[], maxBytes = Infinity): Uint8Array {
  let tile = encodeMvt(layers);
  if (tile.length <= maxBytes) return tile;
  const weights = layers.map(({ features }) => features.map(weightOf));
  const sorted = Float64Array.from(weights.flat()).sort();
  for (let count = sorted.length; tile.length > maxBytes && count > 1;) {
    count = Math.max(1, Math.floor(((count * maxBytes) / tile.length) * 0.97));
    const least = sorted[sorted.length - count]!;
    tile = encodeMvt(
      layers.map((layer, at) => ({ ...layer, features: layer.features.filter((_, i) => weights[at]![i]! >= least) })),
    );
  }
  return tile;
}
