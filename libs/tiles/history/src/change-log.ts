import { randomInt } from 'node:crypto';
import type { TileCoord, TileRange } from '#libs/geo/tile';
import { TileTable } from './tile-table.js';

/** 4 MB, which each gateway fetches once for each update. */
const MAX_TILES = 2 ** 18;
const RANDOM_PART = 2 ** 20;

/** Greater than `last`. Its random part keeps apart the updates that follow one version, as after a rollback. */
function stampAfter(last: number): number {
  return Math.max(last, Math.floor(Date.now() / 1000) * RANDOM_PART) + 1 + randomInt(RANDOM_PART);
}

/**
 * Says of each tile of a version which update last changed it. An update is named by its stamp, a number. Where two
 * versions give a tile the same stamp, it has the same bytes in both. So has every tile of a range with the same stamp.
 */
export class ChangeLog {
  private constructor(
    /** The stamp of every tile that is not in the table. */
    readonly oldest: number,
    private readonly table: TileTable,
  ) {}

  /** For tiles that have nothing in common with any others. */
  static begin(): ChangeLog {
    return new ChangeLog(stampAfter(0), TileTable.of(1));
  }

  static decode(bytes: Uint8Array, name: string): ChangeLog {
    const { table, note } = TileTable.decode(bytes, name);
    return new ChangeLog(note, table);
  }

  encode(): Uint8Array {
    return this.table.encode(this.oldest);
  }

  /** Past `maxTiles` it forgets the older half, and tiles that it does not list then all count as changed once. */
  after(changed: TileCoord[], maxTiles = MAX_TILES): ChangeLog {
    let latest = this.oldest;
    for (let row = 0; row < this.table.size; row++) latest = Math.max(latest, this.table.value(row));
    const stamp = stampAfter(latest);
    const entries = changed.map((coord) => [coord, stamp] as const);
    const log = new ChangeLog(this.oldest, this.table.with(TileTable.of(1, entries)));
    const { table } = log;
    if (table.size <= maxTiles) return log;
    const stamps = Float64Array.from({ length: table.size }, (_, row) => table.value(row));
    const oldest = stamps.sort()[table.size - Math.ceil(maxTiles / 2)]!;
    return new ChangeLog(
      oldest,
      table.filter((row) => table.value(row) > oldest),
    );
  }

  stampOf(z: number, x: number, y: number): number {
    const row = this.table.find(z, x, y);
    return row < 0 ? this.oldest : this.table.value(row);
  }

  stampIn(range: TileRange): number {
    let latest = this.oldest;
    this.table.forEachIn(range, (row) => (latest = Math.max(latest, this.table.value(row))));
    return latest;
  }
}
