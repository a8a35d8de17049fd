// Reprojects: finds where each pixel of a tile lies in the picture, and takes it from the level that fits.
import type { Bounds, TileCoord } from '#libs/geo/tile';
import type { Position } from '#libs/geo/crs';
import type { Colouring } from './colouring.js';
import type { Kernel } from './kernels.js';
import type { Level, Pyramid } from './pyramid.js';
import { sample } from './resample.js';
import type { View } from './view.js';

/** Projecting is slow, so it is done at the corners of cells, and a cell is split until its inside is straight enough. */
const CELL_PX = 32;
const MAX_ERROR_PX = 0.125;

/** A level is good enough if its pixels are no more than this much larger than the tile's. */
const LEVEL_SLACK = 1.2;
const MAX_WINDOW_PIXELS = 2048 * 2048;

/** For each pixel of a tile, its x and y in the full picture, or NaN outside it. */
class Lookup {
  readonly places: Float64Array;
  /** The box around the places. */
  readonly box: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  /** How many pixels of the picture one of the tile covers, where that is least. */
  scale = Infinity;

  constructor(
    private readonly picture: Picture,
    private readonly coord: TileCoord,
    private readonly sizePx: number,
  ) {
    this.places = new Float64Array(2 * sizePx * sizePx).fill(NaN);
    for (let top = 0; top < sizePx; top += CELL_PX) {
      for (let left = 0; left < sizePx; left += CELL_PX) this.fillCell(left, top, CELL_PX);
    }
  }

  private fillCell(left: number, top: number, side: number): void {
    const { z, x, y } = this.coord;
    const { view } = this.picture;
    const xAt = (share: number) => (x + (left + share * side) / this.sizePx) / 2 ** z;
    const yAt = (share: number) => (y + (top + share * side) / this.sizePx) / 2 ** z;
    if (!view.mayShow(xAt(0), yAt(0), side / this.sizePx / 2 ** z)) return;

    const at = (right: number, down: number) => view.pixelAt(xAt(right), yAt(down));
    const [a, b, c, d, middle] = [at(0, 0), at(1, 0), at(0, 1), at(1, 1), at(0.5, 0.5)];
    const distance = (p: Position, q: Position) => Math.hypot(p[0] - q[0], p[1] - q[1]);
    const scale = Math.min(distance(a, b), distance(a, c)) / side;
    const bulge = (between: Position, p: Position, q: Position) =>
      distance(between, [(p[0] + q[0]) / 2, (p[1] + q[1]) / 2]);
    // In a conformal projection the bulges across and down cancel out in the middle, so the sides are tried too.
    const error = Math.max(bulge(middle, a, d), bulge(middle, b, c), bulge(at(0.5, 0), a, b), bulge(at(0, 0.5), a, c));
    let isInside = false;
    if (side === 1) {
      isInside = this.set(left, top, ...middle);
    } else if (error <= MAX_ERROR_PX * scale) {
      isInside = this.interpolate(left, top, side, [a, b, c, d]);
    } else {
      const half = side / 2;
      for (const down of [0, half]) for (const right of [0, half]) this.fillCell(left + right, top + down, half);
    }
    if (isInside && scale < this.scale) this.scale = scale;
  }

  /** Says whether any of the cell is inside the picture. */
  private interpolate(
    left: number,
    top: number,
    side: number,
    [a, b, c, d]: [Position, Position, Position, Position],
  ): boolean {
    let isInside = false;
    for (let row = 0; row < side; row++) {
      const down = (row + 0.5) / side;
      const startX = a[0] + (c[0] - a[0]) * down;
      const startY = a[1] + (c[1] - a[1]) * down;
      const stepX = (b[0] + (d[0] - b[0]) * down - startX) / side;
      const stepY = (b[1] + (d[1] - b[1]) * down - startY) / side;
      for (let column = 0; column < side; column++) {
        if (this.set(left + column, top + row, startX + stepX * (column + 0.5), startY + stepY * (column + 0.5)))
          isInside = true;
      }
    }
    return isInside;
  }

  private set(column: number, row: number, x: number, y: number): boolean {
    const { window } = this.picture;
    if (!(x >= window[0] && y >= window[1] && x < window[2] && y < window[3])) return false;
    const { places, box } = this;
    const at = 2 * (row * this.sizePx + column);
    places[at] = x;
    places[at + 1] = y;
    if (x < box[0]) box[0] = x;
    if (y < box[1]) box[1] = y;
    if (x > box[2]) box[2] = x;
    if (y > box[3]) box[3] = y;
    return true;
  }
}

function levelFor({ levels }: Pyramid, { scale, box: [minX, minY, maxX, maxY] }: Lookup): Level {
  const leastScale = Math.sqrt(((maxX - minX) * (maxY - minY)) / MAX_WINDOW_PIXELS);
  const sharp = levels.findLast(({ scaleX }) => scaleX <= scale * LEVEL_SLACK) ?? levels[0]!;
  return levels.find(({ scaleX }) => scaleX >= Math.max(sharp.scaleX, leastScale)) ?? levels.at(-1)!;
}

export interface Picture {
  view: View;
  /** The pixels that hold the picture. */
  window: Bounds;
  pyramid: Pyramid;
  kind: Colouring['kind'];
  kernel?: Kernel;
}

/** The pixels of a tile. Undefined when it misses the picture. */
export async function warp(picture: Picture, coord: TileCoord, sizePx: number): Promise<Uint32Array | undefined> {
  const { view, pyramid, kind, kernel } = picture;
  const side = 2 ** -coord.z;
  if (!view.mayShow(coord.x * side, coord.y * side, side)) return undefined;
  const lookup = new Lookup(picture, coord, sizePx);
  const { places, box } = lookup;
  if (box[0] === Infinity) return undefined;

  const level = levelFor(pyramid, lookup);
  const { scaleX, scaleY } = level;
  const reach = kernel?.radius ?? 1;
  const left = Math.max(0, Math.floor(box[0] / scaleX) - reach);
  const top = Math.max(0, Math.floor(box[1] / scaleY) - reach);
  const raster = await pyramid.read(level, {
    left,
    top,
    right: Math.ceil(box[2] / scaleX) + reach + 1,
    bottom: Math.ceil(box[3] / scaleY) + reach + 1,
  });
  for (let i = 0; i < places.length; i += 2) {
    places[i] = places[i]! / scaleX - left;
    places[i + 1] = places[i + 1]! / scaleY - top;
  }
  return sample(raster, places, [level.width - 1 - left, level.height - 1 - top], { kind, kernel });
}
