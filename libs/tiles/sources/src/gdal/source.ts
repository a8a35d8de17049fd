// Any raster that GDAL reads, such as GeoPDF, JPEG 2000 or a PNG with a world file. It is cut into tiles on opening.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { sourceUnsupported } from '../failures.js';
import { isRemote, localPathOf, nameOfLocation } from '../location.js';
import { open as openMbtiles } from '../mbtiles/source.js';
import { FileStamp } from '../ranges/file-stamp.js';
import type { ListsTiles, OpenSource, TileSource } from '../source.js';
import { versionOf } from '../version.js';
import { cutIntoTiles } from './cut.js';
import { Gdal } from './programs.js';
import { refuseGrid } from '../tile-grid.js';

interface Settings {
  maxzoom?: number;
  /** At which a PDF is drawn. */
  dpi?: number;
}

const inUse = new Set<string>();
process.on('exit', () => inUse.forEach(remove));

function remove(folder: string): void {
  inUse.delete(folder);
  fs.rmSync(folder, { recursive: true, force: true });
}

export const open: OpenSource = async (spec, { signal }) => {
  const { maxzoom, dpi } = spec as Settings;
  const name = nameOfLocation(spec.path);
  refuseGrid(spec, name, 'Convert it to a GeoTIFF, which can be cut on any grid: gdal_translate -of COG.');
  if (isRemote(spec.path)) throw sourceUnsupported(name, 'cannot be read through GDAL from a URL. Download it first.');
  const file = localPathOf(spec.path);
  const stamp = new FileStamp(file);
  const gdal = new Gdal(name, dpi ? { GDAL_PDF_DPI: String(dpi) } : {}, signal);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'tilewright-gdal-'));
  inUse.add(folder);
  try {
    const cut = await cutIntoTiles({ gdal, name, file, folder, maxzoom });
    const tiles = (await openMbtiles({ path: cut }, {})) as TileSource & ListsTiles;
    const { format, bounds, center, minzoom, maxzoom: deepest } = tiles.metadata;
    const source: TileSource & ListsTiles = {
      metadata: { name: path.parse(name).name, format, bounds, center, minzoom, maxzoom: deepest, tileSize: 256 },
      version: versionOf(stamp.version, deepest, dpi ?? 0),
      getTile: (coord, options) => tiles.getTile(coord, options),
      listTiles: (range) => tiles.listTiles(range),
      isCurrent: async () => stamp.isCurrent(),
      close: () => tiles.close().finally(() => remove(folder)),
    };
    return source;
  } catch (error) {
    remove(folder);
    throw error;
  }
};
