import type { Exchange, Section } from '../work/exchange.js';
import { readRun } from '../work/run.js';
import { fetchInTurn } from './task.js';

export interface Handover {
  /** A run of what a task hands to tasks of a later stage, by their numbers. */
  pieces: Section;
}

/** Small, so that little is read for nothing where a piece is small. */
export const PIECE_PAGE_BYTES = 4096;

/** What `files` have for task `number`, each with the place of its file among them. */
export async function* piecesFor(
  exchange: Exchange,
  files: string[],
  number: number,
): AsyncGenerator<[number, Uint8Array]> {
  const read = async ([place, file]: [number, string]): Promise<[number, Uint8Array] | undefined> => {
    const { pieces } = await exchange.trailer<Handover>(file);
    for await (const [entry] of readRun(exchange, [file, pieces], [number, number]))
      if (entry?.[0] === number) return [place, entry[1]];
    return undefined;
  };
  for await (const piece of fetchInTurn([...files.entries()], read)) if (piece) yield piece;
}
