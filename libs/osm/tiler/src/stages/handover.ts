import type { Exchange, Section } from '../work/exchange.js';
import { fetchInTurn } from './task.js';

/** What a task hands to tasks of a later stage, by their numbers. */
export interface Handover {
  pieces: Record<number, Section>;
}

/** What `files` have for task `number`, each with the place of its file among them. */
export async function* piecesFor(
  exchange: Exchange,
  files: string[],
  number: number,
): AsyncGenerator<[number, Uint8Array]> {
  const read = async ([place, file]: [number, string]) => {
    const section = (await exchange.trailer<Handover>(file)).pieces[number];
    return section && ([place, await exchange.read(file, section)] as [number, Uint8Array]);
  };
  for await (const piece of fetchInTurn([...files.entries()], read)) if (piece) yield piece;
}
