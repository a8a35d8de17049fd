// Hillshade and colour relief: the two layers that are drawn from elevation tiles.
import { WORLD_METRES } from '#libs/geo/tile';
import { valuesOf, type Frame } from '../frame.js';
import { boxAround } from '../geometry/box.js';
import { clamp, compose, placing } from '../geometry/matrix.js';
import type { Bitmap } from '../pixels/bitmap.js';
import { pack, type Packed } from '../pixels/color.js';
import { NumberGrid } from '../pixels/number-grid.js';
import { shadeBox, type Shader } from '../pixels/shade.js';
import type { ElevationTile } from '../sources/elevation.js';
import { EXTENT } from '../sources/feature.js';
import type { ViewTile } from '../sources/view-tile.js';
import type { Layer } from '../style/layer.js';
import type { Values } from '../style/values.js';
import { hillshadeLighting } from './hillshade-lighting.js';
import { pixelAlignment } from './raster.js';

type Tile = ViewTile<ElevationTile>;

/** Cells taken from the neighbours on each side: one to blend with, and one more for that one's slope. */
const BORDER = 2;

const STEEPEST_SLOPE = 4;

/** Colours are looked up for heights rounded to this. */
const RELIEF_STEP_METRES = 0.1;

export function drawRelief(bitmap: Bitmap, frame: Frame, layer: Layer, tiles: Tile[]): void {
  const values = valuesOf(frame, layer);
  const isNearest = values.get('resampling') === 'nearest';
  for (const tile of tiles) {
    if (!tile.isInPicture || tile.data.size === 0) continue;
    const heights = withBorder(tile, tiles);
    const smooth = layer.type === 'hillshade' ? hillshade(frame, values, tile, heights) : colorRelief(values, heights);
    const shader: Shader = isNearest ? (x, y) => smooth(Math.floor(x) + 0.5, Math.floor(y) + 0.5) : smooth;
    const unitsPerCell = EXTENT / tile.data.size;
    const toUnits = placing(-BORDER * unitsPerCell, -BORDER * unitsPerCell, unitsPerCell);
    const matrix = compose(tile.movedMatrix(pixelAlignment(frame.view)), toUnits);
    shadeBox({ bitmap, clip: tile.clip }, matrix, boxAround(0, 0, 2 * heights.width), shader);
  }
}

/** A tile's heights, with a border from its neighbours. Where there is no neighbour, its own edge is repeated. */
function withBorder(tile: Tile, tiles: Tile[]): NumberGrid {
  const { size, metres } = tile.data;
  const columnOf = ({ coord, wrap }: Tile) => coord.x + wrap * 2 ** coord.z;
  const peers = tiles.filter(({ coord, data }) => coord.z === tile.coord.z && data.size === size);
  const around = new Map(
    peers.map((peer) => [`${columnOf(peer) - columnOf(tile)} ${peer.coord.y - tile.coord.y}`, peer]),
  );
  const heightAt = (x: number, y: number) => {
    const [east, south] = [Math.floor(x / size), Math.floor(y / size)];
    const neighbour = around.get(`${east} ${south}`)?.data.metres;
    return (
      neighbour?.[(y - south * size) * size + x - east * size] ??
      metres[clamp(y, 0, size - 1) * size + clamp(x, 0, size - 1)]!
    );
  };

  const grid = new NumberGrid(size + 2 * BORDER, size + 2 * BORDER);
  for (let y = -BORDER; y < size + BORDER; y++) {
    const start = (y + BORDER) * grid.width + BORDER;
    const isOwnRow = y >= 0 && y < size;
    if (isOwnRow) grid.values.set(metres.subarray(y * size, (y + 1) * size), start);
    for (let x = -BORDER; x < size + BORDER; x = isOwnRow && x === -1 ? size : x + 1)
      grid.values[start + x] = heightAt(x, y);
  }
  return grid;
}

function hillshade(frame: Frame, values: Values, { coord }: Tile, heights: NumberGrid): Shader {
  const size = heights.width - 2 * BORDER;
  const cellMetresAtEquator = WORLD_METRES / 2 ** coord.z / size;
  const { east, south } = slopesOf(heights, zoomExaggeration(coord.z) / cellMetresAtEquator);
  // Where cells are smaller than that, as Mercator's are towards the poles, the same rise is steeper.
  const metresByRow = Array.from({ length: heights.height }, (_, row) =>
    frame.view.worldMetresAt((coord.x + 0.5) / 2 ** coord.z, (coord.y + (row + 0.5 - BORDER) / size) / 2 ** coord.z),
  );
  const across = Float32Array.from(metresByRow, ([metres]) => WORLD_METRES / metres);
  const down = Float32Array.from(metresByRow, ([, metres]) => WORLD_METRES / metres);
  const light = hillshadeLighting(values, frame.view.viewport.bearingRadians);
  return (x, y) => {
    const row = clamp(y | 0, 0, heights.height - 1);
    return light(east.sample(x, y) * across[row]!, south.sample(x, y) * down[row]!);
  };
}

/** MapLibre makes slopes steeper below zoom 15, where true ones would hardly show. */
function zoomExaggeration(zoom: number): number {
  const perZoom = zoom < 2 ? 0.4 : zoom < 4.5 ? 0.35 : 0.3;
  return 2 ** (Math.max(0, 15 - zoom) * perZoom);
}

/** The rise per cell to the east and to the south, by the Sobel operator, times `scale`. */
function slopesOf({ width, height, values }: NumberGrid, scale: number): { east: NumberGrid; south: NumberGrid } {
  const east = new NumberGrid(width, height);
  const south = new NumberGrid(width, height);
  const weighted = (at: number, step: number) => values[at - step]! + 2 * values[at]! + values[at + step]!;
  const slope = (rise: number) => clamp((rise * scale) / 8, -STEEPEST_SLOPE, STEEPEST_SLOPE);
  for (let y = 1; y < height - 1; y++) {
    for (let at = y * width + 1; at < (y + 1) * width - 1; at++) {
      east.values[at] = slope(weighted(at + 1, width) - weighted(at - 1, width));
      south.values[at] = slope(weighted(at + width, 1) - weighted(at - width, 1));
    }
  }
  return { east, south };
}

function colorRelief(values: Values, heights: NumberGrid): Shader {
  const opacity = values.share('color-relief-opacity');
  const colorsByStep = new Map<number, Packed>();
  return (x, y) => {
    const step = Math.round(heights.sample(x, y) / RELIEF_STEP_METRES);
    let color = colorsByStep.get(step);
    if (color === undefined) {
      color = pack(values.ramp('color-relief-color', { elevation: step * RELIEF_STEP_METRES }), opacity);
      colorsByStep.set(step, color);
    }
    return color;
  };
}
