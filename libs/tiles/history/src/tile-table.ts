import { TilewrightError } from '#libs/core/errors';
import type { TileCoord, TileRange } from '#libs/geo/tile';

/** Columns and rows are below this, so that a zoom, a column and a row fit one exact number. */
const SIDE = 2 ** 24;
/** Stored, a table is little-endian doubles: this, the number of values in a row, one note, and the rows. */
const FORMAT = 1;
const HEADER_LENGTH = 3;

const keyOf = (z: number, x: number, y: number) => (z * SIDE + x) * SIDE + y;

/** Numbers for each of some tiles, in order of zoom, column and row. It never changes. */
export class TileTable {
  readonly size: number;
  private readonly stride: number;

  /** Each row is a tile's key, and then `width` values. */
  private constructor(
    private readonly width: number,
    private readonly rows: Float64Array,
  ) {
    this.stride = width + 1;
    this.size = rows.length / this.stride;
  }

  /** Where a tile comes twice, the last counts. */
  static of(width: number, entries: Iterable<readonly [TileCoord, ...number[]]> = []): TileTable {
    const byKey = new Map<number, number[]>();
    for (const [{ z, x, y }, ...values] of entries) {
      if (x >= SIDE || y >= SIDE) throw new RangeError(`The tile ${z}/${x}/${y} is too deep to be updated.`);
      byKey.set(keyOf(z, x, y), values);
    }
    const rows = new Float64Array(byKey.size * (width + 1));
    Float64Array.from(byKey.keys())
      .sort()
      .forEach((key, row) => rows.set([key, ...byKey.get(key)!], row * (width + 1)));
    return new TileTable(width, rows);
  }

  /** `name` is for messages. */
  static decode(bytes: Uint8Array, name: string): { table: TileTable; note: number } {
    const numbers = new Float64Array(new Uint8Array(bytes).buffer, 0, Math.floor(bytes.length / 8));
    const [format = 0, width = 0, note = 0] = numbers;
    if (Number.isInteger(format) && format > FORMAT) {
      const message = `${name} has format ${format}, and this release reads up to ${FORMAT}. Upgrade Tilewright.`;
      throw new TilewrightError('conflict', 'tileset_too_new', message);
    }
    if (format !== FORMAT || (bytes.length / 8 - HEADER_LENGTH) % (width + 1) !== 0) {
      throw new TilewrightError('internal', 'tileset_damaged', `${name} is damaged. Restore it from a backup.`);
    }
    return { table: new TileTable(width, numbers.subarray(HEADER_LENGTH)), note };
  }

  encode(note = 0): Uint8Array {
    const numbers = new Float64Array(HEADER_LENGTH + this.rows.length);
    numbers.set([FORMAT, this.width, note]);
    numbers.set(this.rows, HEADER_LENGTH);
    return new Uint8Array(numbers.buffer);
  }

  /** The tile's row, or -1. */
  find(z: number, x: number, y: number): number {
    if (x >= SIDE || y >= SIDE) return -1;
    const key = keyOf(z, x, y);
    const row = this.firstFrom(key);
    return row < this.size && this.rows[row * this.stride] === key ? row : -1;
  }

  value(row: number, index = 0): number {
    return this.rows[row * this.stride + 1 + index]!;
  }

  coord(row: number): TileCoord {
    const key = this.rows[row * this.stride]!;
    return { z: Math.floor(key / SIDE / SIDE), x: Math.floor(key / SIDE) % SIDE, y: key % SIDE };
  }

  /** It skips from column to column, so a wide range costs no more than the rows that it holds. */
  forEachIn({ z, minX, minY, maxX, maxY }: TileRange, visit: (row: number) => void): void {
    if (minX >= SIDE || minY >= SIDE) return;
    const last = keyOf(z, Math.min(maxX, SIDE - 1), Math.min(maxY, SIDE - 1));
    for (let row = this.firstFrom(keyOf(z, minX, minY)); row < this.size;) {
      const key = this.rows[row * this.stride]!;
      if (key > last) return;
      const y = key % SIDE;
      if (y < minY) row = this.firstFrom(key - y + minY);
      else if (y > maxY) row = this.firstFrom(key - y + SIDE + minY);
      else visit(row++);
    }
  }

  /** With the rows of both. Where both have a tile, `later` counts. */
  with(later: TileTable): TileTable {
    const { stride } = this;
    const rows = new Float64Array(this.rows.length + later.rows.length);
    let [from, length] = [0, 0];
    const append = (part: Float64Array) => {
      rows.set(part, length);
      length += part.length;
    };
    for (let at = 0; at < later.rows.length; at += stride) {
      const place = this.firstFrom(later.rows[at]!) * stride;
      append(this.rows.subarray(from, place));
      append(later.rows.subarray(at, at + stride));
      from = this.rows[place] === later.rows[at] ? place + stride : place;
    }
    append(this.rows.subarray(from));
    return new TileTable(this.width, rows.subarray(0, length));
  }

  filter(keeps: (row: number) => boolean): TileTable {
    return new TileTable(
      this.width,
      this.rows.filter((_, at) => keeps(Math.floor(at / this.stride))),
    );
  }

  private firstFrom(key: number): number {
    let [low, high] = [0, this.size];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.rows[middle * this.stride]! < key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
