// Makes the tiles of a range of cells.
import type { TileCoord } from '#libs/geo/tile';
import { FeatureReader, cellOf, packCell } from '../tiles/load-cell.js';
import { tilesOfCell } from '../tiles/cell.js';
import { TileCompressor } from '../tiles/compress.js';
import { FieldSurvey, type Field } from '../tiles/fields.js';
import { PacketWriter } from '../tiles/packet.js';
import { encodeWithin } from '../tiles/size-limit.js';
import type { Exchange, Section } from '../work/exchange.js';
import { rangesOverlap } from '../work/id-set.js';
import { readRun, RunWriter, type Entry } from '../work/run.js';
import type { Cuts, KeyRange, RunOfCells } from './harvest.js';
import { CUTS, fetchInTurn, fileOf, type TaskContext } from './task.js';

export interface TileTotals {
  tiles: number;
  bytes: number;
  fields: Field[];
}

export interface TileTrailer extends TileTotals {
  /** A run with a packet for each cell that has tiles. */
  packets: Section;
  /** A run of packed cells, for a state. */
  cells?: Section;
}

/** The extents of each cell in a range, in the order of the runs. */
export async function extentsIn(
  exchange: Exchange,
  runs: RunOfCells[],
  range: KeyRange,
): Promise<Map<number, Uint8Array[]>> {
  const read = async ({ reference }: RunOfCells) => {
    const own: Entry[] = [];
    for await (const entries of readRun(exchange, reference, range))
      for (const entry of entries) if (entry[0] <= range[1]) own.push(entry);
    return own;
  };
  const cells = new Map<number, Uint8Array[]>();
  for await (const entries of fetchInTurn(
    runs.filter(({ keys }) => rangesOverlap(keys, range)),
    read,
  )) {
    for (const [key, extent] of entries) {
      const extents = cells.get(key);
      if (extents) extents.push(extent);
      else cells.set(key, [extent]);
    }
  }
  return cells;
}

/** Logs the time until each next tile is asked for, in tilemaker's words. */
function* timed<Tile extends [TileCoord, unknown]>(tiles: Iterable<Tile>, context: TaskContext): Generator<Tile> {
  let startMs = performance.now();
  for (const each of tiles) {
    yield each;
    const { z, x, y } = each[0];
    context.log(`z${z}/${x}/${y} took ${(performance.now() - startMs).toFixed(3)} ms`);
    startMs = performance.now();
  }
}

export async function tile(context: TaskContext, number: number): Promise<void> {
  const { exchange, setup } = context;
  const { plan, runs, ranges, keepsCells } = await exchange.trailer<Cuts>(CUTS);
  const extents = await extentsIn(exchange, runs, ranges[number]!);
  const compressor = new TileCompressor(plan);
  const fields = new FieldSurvey();

  await exchange.write<TileTrailer>(fileOf('tile', number), (file) => {
    const totals = { tiles: 0, bytes: 0 };
    const packets = new RunWriter(file);
    const cells = keepsCells ? new RunWriter(file) : undefined;
    for (const key of Float64Array.from(extents.keys()).sort()) {
      const reader = new FeatureReader();
      const cell = cellOf(
        plan,
        key,
        extents.get(key)!.map((extent) => reader.read(extent)),
      );
      extents.delete(key);
      for (const { layer, attributes, uses } of reader.styles.values())
        fields.note(plan.layers[layer]!.output, attributes, uses);
      cells?.add(key, packCell(cell));

      const packet = new PacketWriter();
      const tiles = tilesOfCell(plan, cell);
      for (const [coord, layers] of setup.logsTileTimings ? timed(tiles, context) : tiles) {
        const encoded = encodeWithin(layers, plan.maxTileBytes?.[coord.z]);
        if (encoded.length === 0) continue;
        const data = compressor.compress(encoded);
        packet.add(coord, data);
        totals.tiles++;
        totals.bytes += data.length;
      }
      const bytes = packet.finish();
      if (bytes.length > 0) packets.add(key, bytes);
    }
    return { ...totals, fields: fields.list(), packets: packets.finish(), cells: cells?.finish() };
  });
}
