// Raster tiles made on request from a GeoTIFF. It runs on a source thread.
import type { GeoTIFFImage } from 'geotiff';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { sourceDamaged } from '../failures.js';
import { openRangeReader } from '../ranges/open.js';
import type { RangeReader } from '../ranges/reader.js';
import type { OpenSource, SourceSpec, TileSource } from '../source.js';
import { settingsOf, versionOf } from '../version.js';
import { Blocks } from './blocks.js';
import { colouringOf } from './colouring.js';
import { geoKeysOf, ownPlacementOf } from './geo-tags.js';
import { placementOf } from './placement.js';
import type { StoredLevel } from './pyramid.js';
import { rasterTiles } from './raster-source.js';
import type { CogSettings } from './settings.js';
import { Sidecars } from './sidecars.js';
import { readMasks, readStoredImages, type StoredImage } from './tiff-file.js';
import { gridOfSpec } from '../tile-grid.js';

interface Readers {
  /** The file's, and that of its `.ovr`. */
  images: RangeReader[];
  masks: RangeReader[];
}

/** From the finest. Where the picture has a mask, an overview with none is left out, and so is made anew. */
async function levelsOf(stored: StoredImage[], outerMasks: StoredImage[]): Promise<StoredLevel[]> {
  const blocksOf = (image: GeoTIFFImage, { bytes }: StoredImage) => Blocks.of(image, bytes.reader);
  const levels = await Promise.all(
    stored.map(async (one): Promise<StoredLevel> => {
      const [width, height] = [one.image.getWidth(), one.image.getHeight()];
      const outer = outerMasks.find(({ image }) => image.getWidth() === width);
      const mask = one.mask ? await blocksOf(one.mask, one) : outer && (await blocksOf(outer.image, outer));
      return { width, height, blocks: await blocksOf(one.image, one), mask };
    }),
  );
  return levels.filter(({ mask }) => mask || !levels[0]!.mask).sort((a, b) => b.width - a.width);
}

async function sourceOf({ images, masks }: Readers, sidecars: Sidecars, spec: SourceSpec): Promise<TileSource> {
  const settings = spec as CogSettings;
  const { name } = images[0]!;
  const readers = [...images, ...masks];
  const stored = (await Promise.all(images.map(readStoredImages))).flat();
  const { image } = stored[0]!;
  const keys = await geoKeysOf(image);
  const metadata = sidecars.metadata((await image.fileDirectory.loadValue('GDAL_METADATA')) as string | undefined);
  const own = await ownPlacementOf(image, keys, name);
  const size = { width: image.getWidth(), height: image.getHeight() };
  const placement = placementOf({
    name,
    ...size,
    givenCrs: settings.crs,
    metadata,
    sidecars,
    own,
    grid: gridOfSpec(spec),
  });
  const levels = await levelsOf(stored, (await Promise.all(masks.map(readMasks))).flat());
  const colouring = await colouringOf(
    { name, image, keys, bands: metadata.bands, coarsest: levels.at(-1)!.blocks },
    settings,
  );
  return {
    ...rasterTiles({ name, placement, levels, colouring }, settings),
    version: versionOf(...readers.map(({ version }) => version), sidecars.version, settingsOf(spec), VERSION),
    openFiles: readers.reduce((sum, { openFiles }) => sum + openFiles, 0),
    isCurrent: async () =>
      sidecars.isCurrent() && (await Promise.all(readers.map((reader) => reader.isCurrent()))).every(Boolean),
    close: async () => void (await Promise.all(readers.map((reader) => reader.close()))),
  };
}

export const open: OpenSource = async (spec, options) => {
  const readers: Readers = { images: [await openRangeReader(spec.path, options)], masks: [] };
  try {
    const sidecars = new Sidecars(spec.path);
    const { overviews, mask, maskOverviews } = sidecars.files;
    if (overviews) readers.images.push(await openRangeReader(overviews, options));
    for (const file of [mask, maskOverviews]) if (file) readers.masks.push(await openRangeReader(file, options));
    return await sourceOf(readers, sidecars, spec);
  } catch (error) {
    await Promise.all([...readers.images, ...readers.masks].map((reader) => reader.close()));
    if (error instanceof TilewrightError) throw error;
    throw sourceDamaged(readers.images[0]!.name, `is not a whole TIFF file (${messageOf(error)})`, error);
  }
};
