import type { TileCoord, TileRange } from '#libs/geo/tile';
import type { ChangeLog } from './change-log.js';
import type { Surroundings, TileHistory } from './history.js';

/** The tiles at zoom `z` that share ground with `range`. */
function atZoom(range: TileRange, z: number): TileRange {
  if (z === range.z) return range;
  const scale = 2 ** (z - range.z);
  const first = (tile: number) => Math.floor(tile * scale);
  const last = (tile: number) => Math.ceil((tile + 1) * scale) - 1;
  return { z, minX: first(range.minX), minY: first(range.minY), maxX: last(range.maxX), maxY: last(range.maxY) };
}

function isInside({ inside, minzoom, maxzoom }: Surroundings, bits: Uint8Array, given: TileRange): boolean {
  const z = Math.min(given.z, maxzoom);
  if (!inside || z < minzoom) return false;
  const { minX, minY, maxX, maxY } = atZoom(atZoom(given, z), inside.z);
  if (minX < inside.minX || minY < inside.minY || maxX > inside.maxX || maxY > inside.maxY) return false;
  const columns = inside.maxX - inside.minX + 1;
  for (let y = minY; y <= maxY; y++) {
    for (let x = minX; x <= maxX; x++) {
      const at = (y - inside.minY) * columns + x - inside.minX;
      if (!(bits[at >> 3]! & (1 << (at & 7)))) return false;
    }
  }
  return true;
}

/** What stands for the version in a cache key, where only some tiles were read. */
export class Stamps {
  private readonly masks: Uint8Array[];

  /** `logs` are those of `history`, in its order. */
  constructor(
    private readonly history: TileHistory,
    private readonly logs: ChangeLog[],
  ) {
    this.masks = history.surroundings.map(({ inside }) => Buffer.from(inside?.bits ?? '', 'base64'));
  }

  /** It runs for every tile that is served. */
  ofTile({ z, x, y }: TileCoord): string {
    const { base, logs, surroundings } = this.history;
    let stamp = base;
    for (let i = 0; i < logs.length; i++) {
      const up = Math.max(0, z - logs[i]!.maxzoom);
      stamp += `.${this.logs[i]!.stampOf(z - up, x >>> up, y >>> up)}`;
    }
    return surroundings.length === 0 ? stamp : stamp + this.around([{ z, minX: x, minY: y, maxX: x, maxY: y }]);
  }

  ofRanges(ranges: TileRange[]): string {
    let stamp = this.history.base;
    this.history.logs.forEach(({ maxzoom }, i) => {
      const log = this.logs[i]!;
      let latest = log.oldest;
      for (const range of ranges) latest = Math.max(latest, log.stampIn(atZoom(range, Math.min(range.z, maxzoom))));
      stamp += `.${latest}`;
    });
    return stamp + this.around(ranges);
  }

  private around(ranges: TileRange[]): string {
    let stamp = '';
    this.history.surroundings.forEach((one, i) => {
      stamp += ranges.every((range) => isInside(one, this.masks[i]!, range)) ? '.' : `.${one.version}`;
    });
    return stamp;
  }
}
