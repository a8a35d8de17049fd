// Makes the tiles of a range of cells.
import { CellTiler } from '../tiles/cell-tiler.js';
import { FieldSurvey, type Field } from '../tiles/fields.js';
import { PacketWriter } from '../tiles/packet.js';
import type { Exchange, Section } from '../work/exchange.js';
import { rangesOverlap } from '../work/id-set.js';
import { readRun, RunWriter } from '../work/run.js';
import { Spool, type Spooled } from '../work/spool.js';
import type { Cuts, KeyRange, RunOfCells } from './harvest.js';
import { CUTS, fetchInTurn, fileOf, roomOf, type TaskContext } from './task.js';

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
  spool: Spool,
): Promise<Map<number, Spooled[]>> {
  const read = async ({ reference }: RunOfCells) => {
    const own: [number, Spooled][] = [];
    for await (const entries of readRun(exchange, reference, range)) {
      for (const [key, extent] of entries) if (key <= range[1]) own.push([key, spool.add(extent)]);
    }
    return own;
  };
  const cells = new Map<number, Spooled[]>();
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

export async function tile(context: TaskContext, number: number): Promise<void> {
  const { exchange, setup } = context;
  const { plan, runs, ranges, keepsCells } = await exchange.trailer<Cuts>(CUTS);
  const fields = new FieldSurvey();
  const logTiming = setup.logsTileTimings ? (line: string) => context.log(line) : undefined;
  await Spool.use(exchange.folder, roomOf(setup), async (spool) => {
    const extents = await extentsIn(exchange, runs, ranges[number]!, spool);
    await exchange.write<TileTrailer>(fileOf('tile', number), (file) => {
      const tiler = new CellTiler(plan, { cellFile: keepsCells ? file : undefined, spool, fields, logTiming });
      const totals = { tiles: 0, bytes: 0 };
      const packets = new RunWriter(file);
      const cells = keepsCells ? new RunWriter(file) : undefined;
      for (const key of Float64Array.from(extents.keys()).sort()) {
        const { tiles, packed } = tiler.tile(key, extents.get(key)!);
        extents.delete(key);
        cells?.add(key, packed!);
        const packet = new PacketWriter();
        for (const [coord, data] of tiles) {
          packet.add(coord, data);
          totals.bytes += data.length;
        }
        totals.tiles += tiles.length;
        if (tiles.length > 0) packets.add(key, packet.finish());
      }
      return { ...totals, fields: fields.list(), packets: packets.finish(), cells: cells?.finish() };
    });
  });
}
