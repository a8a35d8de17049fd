// The plan of a made-up country: a lattice of blocks with the sea to its west. Places are in metres east (x) and north
// (y) of its south-west corner. Everything is a function of the seed and the place, so any block can be drawn alone.
import type { Bounds } from '#libs/geo/tile';

export const BLOCK_M = 500;
/** Sides in blocks. Their areas are near the means of Germany's. */
export const [MUNICIPALITY, COUNTY, STATE] = [12, 72, 288];
export const SEA_M = 8000;

/** The mean of what is drawn, as measured. Germany has 1,200 nodes to the square kilometre, which is 300 to the block. */
const NODES_PER_BLOCK = 300;
const [WEST, MIDDLE_LAT] = [6, 50];
const LAT_E7_PER_M = 1e7 / 111_320;
const LON_E7_PER_M = LAT_E7_PER_M / Math.cos((MIDDLE_LAT * Math.PI) / 180);

export interface CountryOptions {
  /** About how many. */
  nodes: number;
  seed?: number;
}

export interface Circle {
  x: number;
  y: number;
  radiusM: number;
}

/** MurmurHash3's last step. */
export function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

export const startOf = (index: number, side: number) => index - (index % side);

function depthIn({ x, y, radiusM }: Circle, column: number, row: number): number {
  const [east, north] = [(column + 0.5) * BLOCK_M - x, (row + 0.5) * BLOCK_M - y];
  return 1 - Math.sqrt(east * east + north * north) / radiusM;
}

export class Land {
  readonly seed: number;
  /** One more than whole municipalities take, since a block holds the borders on its south and west. */
  readonly columns: number;
  readonly rows: number;

  private readonly southE7: number;

  constructor({ nodes, seed = 1 }: CountryOptions) {
    const blocks = nodes / NODES_PER_BLOCK;
    const sideNear = (length: number) => Math.max(1, Math.round((length - 1) / MUNICIPALITY)) * MUNICIPALITY + 1;
    this.seed = seed;
    this.columns = sideNear(Math.sqrt(blocks));
    this.rows = sideNear(blocks / this.columns);
    this.southE7 = MIDDLE_LAT * 1e7 - (this.rows * BLOCK_M * LAT_E7_PER_M) / 2;
  }

  get bounds(): Bounds {
    const [east, north] = [this.lonE7(this.columns * BLOCK_M), this.latE7(this.rows * BLOCK_M)];
    return [this.lonE7(-SEA_M) / 1e7, this.latE7(0) / 1e7, east / 1e7, north / 1e7];
  }

  lonE7(x: number): number {
    return Math.floor(WEST * 1e7 + x * LON_E7_PER_M);
  }

  latE7(y: number): number {
    return Math.floor(this.southE7 + y * LAT_E7_PER_M);
  }

  /** From 0 to just under 1, the same for the same arguments. */
  chance(a: number, b: number, salt: number): number {
    return (mix(mix(mix(this.seed + Math.imul(salt, 0x9e3779b9)) + a) + b) >>> 0) / 2 ** 32;
  }

  /** Smooth noise from -1 to 1, with waves of every length from `longestM` down to 100 m. */
  wave(m: number, longestM: number, salt: number): number {
    let sum = 0;
    for (let length = longestM, height = 1; length >= 100; length /= 2, height /= 2) {
      const [index, share] = [Math.floor(m / length), m / length - Math.floor(m / length)];
      const [from, to] = [this.chance(index, length, salt), this.chance(index + 1, length, salt)];
      sum += height * (from + (to - from) * share * share * (3 - 2 * share) - 0.5);
    }
    return sum;
  }

  /** Of the municipality that a block is in. Most are villages. */
  town(column: number, row: number): Circle {
    return this.circleIn(MUNICIPALITY, column, row, 0.3, 700 + 1300 * this.sizeIn(MUNICIPALITY, column, row) ** 3);
  }

  city(column: number, row: number): Circle {
    return this.circleIn(COUNTY, column, row, 0.3, 3500 + 3000 * this.sizeIn(COUNTY, column, row) ** 2);
  }

  /** Half of the municipalities have one. */
  forest(column: number, row: number): Circle | undefined {
    if (this.sizeIn(MUNICIPALITY, column, row) > 0.5) return undefined;
    const forest = this.circleIn(MUNICIPALITY, column, row, 0.68, 1700);
    const isInCity = depthIn(this.city(column, row), forest.x / BLOCK_M, forest.y / BLOCK_M) > -0.3;
    return isInCity ? undefined : forest;
  }

  isWooded(column: number, row: number): boolean {
    const forest = this.forest(column, row);
    return forest !== undefined && depthIn(forest, column, row) > 0.1;
  }

  /** From 0 in the fields to 1 in the middle of a town. */
  builtShare(column: number, row: number): number {
    const depth = Math.max(depthIn(this.town(column, row), column, row), depthIn(this.city(column, row), column, row));
    return depth > 0 ? Math.sqrt(depth) : 0;
  }

  private sizeIn(side: number, column: number, row: number): number {
    return this.chance(startOf(column, side), startOf(row, side), side);
  }

  private circleIn(side: number, column: number, row: number, share: number, radiusM: number): Circle {
    const [west, south] = [startOf(column, side), startOf(row, side)];
    const x = (west + side * (share + 0.16 * (this.chance(west, south, side + 1) - 0.5))) * BLOCK_M;
    const y = (south + side * (share + 0.16 * (this.chance(west, south, side + 2) - 0.5))) * BLOCK_M;
    return { x, y, radiusM };
  }
}
