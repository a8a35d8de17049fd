// The QRanks of well-known things, in order: each is its Wikidata number × 2²⁴, plus its rank.
import { firstAtLeast } from '#libs/osm/reader';

const SCALE = 2 ** 24;
/** The whole list has 30 million rows, and what ranks lower than this is no landmark. */
const MIN_QRANK = 5000;

const numberOf = (wikidata: string) => Number(/^Q(\d+)/i.exec(wikidata)?.[1]);

export async function readQRankTable(file: string, signal?: AbortSignal): Promise<Float64Array> {
  const { readQRanks } = await import('#libs/search/gazetteer');
  const entries: number[] = [];
  const keep = (wikidata: string, qrank: number) =>
    void (qrank >= MIN_QRANK && entries.push(numberOf(wikidata) * SCALE + Math.min(Math.round(qrank), SCALE - 1)));
  await readQRanks(file, keep, signal);
  return Float64Array.from(entries).sort();
}

export function qrankIn(table: Float64Array, wikidata: string): number | undefined {
  const least = numberOf(wikidata) * SCALE;
  const entry = table[firstAtLeast(table, least)]!;
  return entry < least + SCALE ? entry - least : undefined;
}
