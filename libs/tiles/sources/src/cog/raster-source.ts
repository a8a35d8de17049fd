// Tiles made on request from a picture that has a place on the earth, whatever file it is in.
import pLimit from 'p-limit';
import { MAX_ZOOM, type Bounds } from '#libs/geo/tile';
import { tidyMetadata } from '../archive/metadata.js';
import { sourceUnsupported } from '../failures.js';
import type { TileSource } from '../source.js';
import type { Colouring } from './colouring.js';
import { encodeImage } from './encode.js';
import { KERNELS } from './kernels.js';
import type { Placement } from './placement.js';
import { Pyramid, type StoredLevel } from './pyramid.js';
import type { CogSettings } from './settings.js';
import { warp } from './warp.js';
import { viewOf, type View } from './view.js';
import { gridOfSpec } from '../tile-grid.js';

export interface PlacedRaster {
  name: string;
  placement: Placement;
  /** From the finest. */
  levels: StoredLevel[];
  colouring: Colouring;
}

const DEFAULT_TILE_PX = 256;
const CONCURRENT_TILES = 8;

/** The first tile of a low zoom reads all of the smallest overview. Past the first size that is slow; past the second, refused. */
const SLOW_PIXELS = 64e6;
const MAX_PIXELS = 1e9;
const MAX_ZOOMS_OUT = 4;

const areaOf = ([left, top, right, bottom]: Bounds) => (right - left) * (bottom - top);

function zoomsOf({ name, placement: { window }, levels }: PlacedRaster, { pixelSize }: View, sizePx: number) {
  // A hair's tolerance keeps a picture that was cut for one zoom from being given the next.
  const zoomFor = (scale: number) =>
    Math.min(MAX_ZOOM, Math.max(0, Math.ceil(-Math.log2(pixelSize * scale * sizePx) - 0.1)));
  const coarsestScale = levels[0]!.width / levels.at(-1)!.width;
  const pixels = areaOf(window) / coarsestScale ** 2;
  const minzoom = pixels > MAX_PIXELS ? Math.max(0, zoomFor(coarsestScale) - MAX_ZOOMS_OUT) : 0;
  const effect = minzoom > 0 ? `zooms below ${minzoom} are left out` : 'its first tile at a low zoom is slow';
  const warnings =
    pixels > SLOW_PIXELS ? [`${name} has no small overviews, so ${effect}. Convert it: gdal_translate -of COG.`] : [];
  return { minzoom, maxzoom: zoomFor(1), warnings };
}

export function rasterTiles(
  raster: PlacedRaster,
  settings: CogSettings,
): Pick<TileSource, 'metadata' | 'warnings' | 'getTile'> {
  const { name, placement, levels, colouring } = raster;
  const { tile_size: sizePx = DEFAULT_TILE_PX, format = 'png', encoding, resampling = '' } = settings;
  if (encoding && format === 'jpg')
    throw sourceUnsupported(name, 'cannot give heights as JPEG. Set "format" to png or webp.');

  const pyramid = new Pyramid(levels, colouring, placement.window);
  const tileGrid = gridOfSpec(settings);
  const view = viewOf(name, placement, tileGrid);
  const picture = { view, window: placement.window, pyramid, kind: colouring.kind, kernel: KERNELS[resampling] };
  const natural = zoomsOf(raster, view, sizePx);
  const minzoom = settings.minzoom ?? Math.min(natural.minzoom, settings.maxzoom ?? MAX_ZOOM);
  const maxzoom = settings.maxzoom ?? Math.max(natural.maxzoom, minzoom);
  const inTurn = pLimit(CONCURRENT_TILES);
  return {
    metadata: tidyMetadata({ tileSize: sizePx, encoding }, { format, minzoom, maxzoom, bounds: view.bounds, tileGrid }),
    warnings: [...placement.warnings, ...(colouring.warnings ?? []), ...natural.warnings],
    async getTile(coord, options) {
      if (coord.z < minzoom || coord.z > maxzoom) return undefined;
      return inTurn(async () => {
        options?.signal?.throwIfAborted();
        const pixels = await warp(picture, coord, sizePx);
        const data = pixels && (await encodeImage(pixels, colouring, settings));
        return data && { data, compression: 'identity' };
      });
    },
  };
}
