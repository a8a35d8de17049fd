// A grid as a config, a flag or a program names it. This part reads files, so it does not run in the browser.
import fs from 'node:fs';
import path from 'node:path';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { decodeText } from '#libs/core/text';
import type { TileGrid } from '#libs/geo/tile/browser';
import { BUILT_IN_GRID_NAMES, builtInGrid } from '../built-in.js';
import { gridOfDocument } from '../document.js';
import { checkedGrid, invalidGrid } from '../grid.js';

/** An entry of the config's `tile_grids`: the numbers, or the `path` of a document. */
export interface GridSettings {
  id?: string;
  path?: string;
  crs?: string;
  origin?: [number, number];
  extent_at_zoom0?: number;
  matrix_at_zoom0?: [number, number];
  first_matrix?: number;
  tile_size?: number;
}

const MAX_DOCUMENT_BYTES = 4 * 2 ** 20;

export const isGridFile = (name: string): boolean => /\.json$|[/\\]/i.test(name);

function readGridFile(file: string, name?: string): TileGrid {
  const label = name ?? path.basename(file);
  let document: unknown;
  try {
    if (fs.statSync(file).size > MAX_DOCUMENT_BYTES) throw new Error('it is too large');
    document = JSON.parse(decodeText(fs.readFileSync(file)));
  } catch (error) {
    throw invalidGrid(label, `its file cannot be read as JSON (${messageOf(error).split('\n')[0]})`);
  }
  return gridOfDocument(document, name);
}

export function settingsOfGrid(grid: TileGrid): GridSettings {
  const { id, crs, origin, extentAtZoom0, matrixAtZoom0, firstMatrix, tileSize } = grid;
  return {
    ...{ id, crs, origin, extent_at_zoom0: extentAtZoom0 },
    ...(matrixAtZoom0 && { matrix_at_zoom0: matrixAtZoom0 }),
    ...(firstMatrix && { first_matrix: firstMatrix }),
    ...(tileSize && { tile_size: tileSize }),
  };
}

function gridOfSettings(settings: GridSettings): TileGrid {
  if (settings.path !== undefined) return readGridFile(settings.path, settings.id);
  return checkedGrid({
    extentAtZoom0: settings.extent_at_zoom0,
    matrixAtZoom0: settings.matrix_at_zoom0,
    firstMatrix: settings.first_matrix,
    ...settings,
    ...(settings.tile_size && { tileSize: settings.tile_size }),
    id: settings.id ?? 'Custom',
  });
}

/** Takes a name of `defined` or a built-in one, the path of an OGC document, a grid's settings, or a grid. */
export function gridNamed(
  given: string | GridSettings | TileGrid,
  defined: Record<string, GridSettings> = {},
): TileGrid {
  if (typeof given !== 'string') return gridOfSettings(given);
  if (Object.hasOwn(defined, given)) return gridOfSettings({ ...defined[given], id: given });
  const builtIn = builtInGrid(given);
  if (builtIn) return builtIn;
  if (isGridFile(given)) return readGridFile(given);
  if (/^CanadianNAD83_LCC$/i.test(given))
    throw invalidGrid(given, 'it is not a quad tree, since its scales do not halve');
  const names = [...Object.keys(defined), ...BUILT_IN_GRID_NAMES.filter((name) => !name.startsWith('UTM'))];
  const remedy = `Use ${names.join(', ')}, UTM01WGS84Quad to UTM60WGS84Quad, or the path of an OGC tile matrix set`;
  throw new TilewrightError('invalid', 'tile_grid_unknown', `There is no tile grid "${given}". ${remedy}.`);
}
