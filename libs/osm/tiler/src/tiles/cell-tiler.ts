import { LRUCache } from 'lru-cache';
import type { TileCoord } from '#libs/geo/tile';
import { bandOfCell, cellOfKey } from '../features/cells.js';
import { tileRangeAt, type Plan } from '../plan.js';
import { CellPacker } from '../state/packed-cell.js';
import type { WorkWriter } from '../work/exchange.js';
import type { Spool, Spooled } from '../work/spool.js';
import { tilesOfCell } from './cell.js';
import { TileCompressor } from './compress.js';
import type { FieldSurvey } from './fields.js';
import { CellLoader, FeatureReader } from './load-cell.js';
import { encodeWithin } from './size-limit.js';
import type { Style } from './style.js';

export interface TiledCell {
  /** Compressed. */
  tiles: [TileCoord, Uint8Array][];
  /** For a state. */
  packed?: Uint8Array;
}

interface MadeCell extends TiledCell {
  coord: TileCoord;
  styles: Style[];
}

export interface CellTilerOptions {
  /** Where the cells are kept, for a state. */
  cellFile?: WorkWriter;
  spool: Spool;
  fields: FieldSurvey;
  /** Gets the time that each tile took, in tilemaker's words. */
  logTiming?: (line: string) => void;
}

/** A cell with no more than this in it is most likely one of many that are alike, as in open sea. */
const PLAIN_CELL_BYTES = 400;

/** Makes cells into tiles. Features are stored from their cell's corner, so cells with the same bytes have the same tiles. */
export class CellTiler {
  private readonly compressor: TileCompressor;
  private readonly plainCells = new LRUCache<string, MadeCell>({ max: 256 });

  constructor(
    private readonly plan: Plan,
    private readonly options: CellTilerOptions,
  ) {
    this.compressor = new TileCompressor(plan);
  }

  tile(key: number, extents: Spooled[]): TiledCell {
    const coord = cellOfKey(key);
    const likeness = extents.length === 1 && this.isCovered(key) ? this.likenessOf(coord, extents[0]!) : undefined;
    const known = likeness === undefined ? undefined : this.plainCells.get(likeness);
    const made = known ?? this.make(key, extents);
    if (likeness !== undefined && !known) this.plainCells.set(likeness, made);
    for (const { layer, attributes, uses } of made.styles)
      this.options.fields.note(this.plan.layers[layer]!.output, attributes, uses);
    if (!known) return made;

    const [east, south] = [coord.x - known.coord.x, coord.y - known.coord.y];
    const moved = ({ z, x, y }: TileCoord) => ({
      z,
      x: x + east * 2 ** (z - coord.z),
      y: y + south * 2 ** (z - coord.z),
    });
    return { packed: known.packed, tiles: known.tiles.map(([tile, data]) => [moved(tile), data]) };
  }

  private likenessOf({ z }: TileCoord, extent: Spooled): string | undefined {
    const { buffer, byteOffset, length } = extent(0, PLAIN_CELL_BYTES + 1);
    if (length > PLAIN_CELL_BYTES || this.options.logTiming) return undefined;
    return `${z} ${Buffer.from(buffer, byteOffset, length).toString('latin1')}`;
  }

  /** Whether the build has all of the cell's tiles. */
  private isCovered(key: number): boolean {
    const { x, y, z } = cellOfKey(key);
    const { lastZoom } = bandOfCell(this.plan, key);
    const { minX, minY, maxX, maxY } = tileRangeAt(this.plan, lastZoom);
    const side = 2 ** (lastZoom - z);
    return x * side >= minX && (x + 1) * side - 1 <= maxX && y * side >= minY && (y + 1) * side - 1 <= maxY;
  }

  private make(key: number, extents: Spooled[]): MadeCell {
    const { plan } = this;
    const { cellFile, spool, logTiming } = this.options;
    const reader = new FeatureReader();
    const loader = new CellLoader(plan, key, spool);
    const packer = cellFile && new CellPacker(plan, loader.band, cellFile);
    for (const extent of extents) {
      reader.forEach(extent(), (feature) => {
        packer?.add(feature);
        loader.add(feature);
      });
    }

    const cell = loader.finish();
    const tiles: TiledCell['tiles'] = [];
    let startMs = performance.now();
    for (const [coord, layers] of tilesOfCell(plan, cell)) {
      const encoded = encodeWithin(layers, plan.maxTileBytes?.[coord.z]);
      if (encoded.length > 0) tiles.push([coord, this.compressor.compress(encoded)]);
      logTiming?.(`z${coord.z}/${coord.x}/${coord.y} took ${(performance.now() - startMs).toFixed(3)} ms`);
      startMs = performance.now();
    }
    return { coord: cell.coord, tiles, packed: packer?.finish(loader.digests), styles: [...reader.styles.values()] };
  }
}
