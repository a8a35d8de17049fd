// Reads what tasks set aside for the sea and for the settling. `files` are those of the tasks.
import { PbfReader } from 'pbf';
import { readLocatedWay, type LocatedWay } from '#libs/osm/reader';
import type { HeldPoint } from '../features/feature-writer.js';
import { sampleOf, type LandPoint } from '../read/land-points.js';
import { jsonOf, type Exchange, type Section } from '../work/exchange.js';
import type { Extras } from './feature-task.js';
import type { Survey } from './survey.js';
import { extrasFileOf, fetchInTurn, fileOf } from './task.js';

/** Of the tasks that make features of OSM objects, in the order of the input. */
export function objectTaskFilesOf({ parts, groups }: Pick<Survey, 'parts' | 'groups'>): string[] {
  return [...parts.map((_, part) => fileOf('read', part)), ...groups.map((_, group) => fileOf('relate', group))];
}

async function* sectionsOf(exchange: Exchange, files: string[], pick: (extras: Extras) => Section[]) {
  const list = async (name: string) => ({ name, sections: pick(await exchange.trailer<Extras>(name)) });
  for await (const { name, sections } of fetchInTurn(files.map(extrasFileOf), list)) {
    for (const section of sections) yield await exchange.read(name, section);
  }
}

export async function* coastOf(exchange: Exchange, files: string[]): AsyncGenerator<LocatedWay[]> {
  for await (const bytes of sectionsOf(exchange, files, ({ coast }) => coast)) {
    const ways: LocatedWay[] = [];
    for (const pbf = new PbfReader(bytes); pbf.pos < bytes.length;) ways.push(readLocatedWay(pbf));
    yield ways;
  }
}

export async function* heldOf(exchange: Exchange, files: string[]): AsyncGenerator<HeldPoint[]> {
  for await (const bytes of sectionsOf(exchange, files, ({ held }) => held)) yield jsonOf(bytes);
}

export async function landPointsOf(exchange: Exchange, files: string[]): Promise<LandPoint[]> {
  let sample: LandPoint[] = [];
  for await (const bytes of sectionsOf(exchange, files, ({ landPoints }) => (landPoints ? [landPoints] : [])))
    sample = sampleOf([...sample, ...jsonOf<LandPoint[]>(bytes)]);
  return sample;
}
