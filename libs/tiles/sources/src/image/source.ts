// Raster tiles made on request from a plain picture with a world file. It runs on a source thread.
import { messageOf } from '#libs/core/errors';
import { VERSION } from '#libs/core/files';
import { decodedColouring, decodePicture } from '../cog/decoded.js';
import { placementOf } from '../cog/placement.js';
import { rasterTiles } from '../cog/raster-source.js';
import type { CogSettings } from '../cog/settings.js';
import { Sidecars } from '../cog/sidecars.js';
import { sourceUnsupported } from '../failures.js';
import { localPathOf } from '../location.js';
import { FileStamp } from '../ranges/file-stamp.js';
import type { OpenSource } from '../source.js';
import { settingsOf, versionOf } from '../version.js';
import { gridOfSpec } from '../tile-grid.js';

export const open: OpenSource = async (spec) => {
  const settings = spec as CogSettings;
  const stamp = new FileStamp(localPathOf(spec.path));
  const { name } = stamp;
  const sidecars = new Sidecars(spec.path);
  const { band, width, height } = await decodePicture(stamp.file).catch((error: unknown) => {
    const reason = messageOf(error).replaceAll(stamp.file, name);
    throw sourceUnsupported(name, `cannot be decoded (${reason}). If it is whole, convert it: gdal_translate -of COG.`);
  });
  const placement = placementOf({
    name,
    width,
    height,
    givenCrs: settings.crs,
    metadata: sidecars.metadata(),
    sidecars,
    grid: gridOfSpec(spec),
  });
  const blocks = { width, height, across: 1, down: 1, pixelsIn: () => width * height, read: async () => [band] };
  return {
    ...rasterTiles(
      { name, placement, levels: [{ width, height, blocks }], colouring: decodedColouring(settings) },
      settings,
    ),
    version: versionOf(stamp.version, sidecars.version, settingsOf(spec), VERSION),
    openFiles: 0,
    isCurrent: async () => stamp.isCurrent() && sidecars.isCurrent(),
    async close() {},
  };
};
