import { setImmediate as nextTurn } from 'node:timers/promises';
import { FieldSurvey } from '../tiles/fields.js';
import type { Exchange } from '../work/exchange.js';
import { readRun } from '../work/run.js';
import type { Cuts } from './harvest.js';
import { CUTS, fileOf } from './task.js';
import type { TileTotals, TileTrailer } from './tile.js';

export interface PacketOptions {
  /** For each tile task, where they are still running. */
  pending?: Promise<void>[];
  signal?: AbortSignal;
  /** Gets the share of the tasks that have been read. */
  onProgress?: (fraction: number) => void;
}

/** Hands on the packets of the tile stage in the order of their cells, so an archive does not depend on who made them. */
export async function takePackets(
  exchange: Exchange,
  take: (packet: Uint8Array, key: number) => Promise<void>,
  { pending, signal, onProgress }: PacketOptions = {},
): Promise<TileTotals> {
  const { ranges } = await exchange.trailer<Cuts>(CUTS);
  const totals = { tiles: 0, bytes: 0 };
  const survey = new FieldSurvey();
  for (const number of ranges.keys()) {
    await pending?.[number];
    const file = fileOf('tile', number);
    const { packets, tiles, bytes, fields } = await exchange.trailer<TileTrailer>(file);
    for await (const entries of readRun(exchange, [file, packets])) {
      for (const [key, packet] of entries) await take(packet, key);
      // Threads that wait for a task, and Ctrl-C, must be heard.
      await nextTurn(undefined, { signal });
    }
    totals.tiles += tiles;
    totals.bytes += bytes;
    for (const field of fields) survey.add(...field);
    onProgress?.((number + 1) / ranges.length);
  }
  return { ...totals, fields: survey.list() };
}
