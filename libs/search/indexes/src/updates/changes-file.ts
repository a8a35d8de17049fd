// The changes of one update to a search index, as gzipped JSON lines: first `{format, deleted}`, and then each place.
import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { TilewrightError } from '#libs/core/errors';
import type { IndexChanges, OsmId, Place } from '#libs/search/gazetteer';

const FORMAT = 1;

const nameOf = ({ type, id }: OsmId) => type + id;

/** Says whether there were any. If not, it leaves no file. */
export async function writeIndexChanges(file: string, { places, deleted = [] }: IndexChanges): Promise<boolean> {
  const gone = [...deleted];
  let count = gone.length;
  async function* lines(): AsyncIterable<string> {
    let text = `${JSON.stringify({ format: FORMAT, deleted: gone })}\n`;
    for await (const place of places) {
      count++;
      text += `${JSON.stringify(place)}\n`;
      if (text.length < 2 ** 16) continue;
      yield text;
      text = '';
    }
    yield text;
  }
  await pipeline(lines(), createGzip({ level: 1 }), fs.createWriteStream(file));
  if (count === 0) await fs.promises.rm(file);
  return count > 0;
}

async function* linesOf(file: string): AsyncIterable<unknown> {
  const input = createGunzip();
  const reading = pipeline(fs.createReadStream(file), input);
  reading.catch(() => undefined);
  try {
    for await (const line of createInterface({ input, crlfDelay: Infinity })) yield JSON.parse(line);
    await reading;
  } finally {
    input.destroy();
  }
}

async function deletedIn(file: string): Promise<OsmId[]> {
  for await (const line of linesOf(file)) {
    const { format, deleted } = line as { format: number; deleted: OsmId[] };
    if (format <= FORMAT) return deleted;
    const message = `The changes to a search index have format ${format}, and this release reads up to ${FORMAT}. Upgrade Tilewright.`;
    throw new TilewrightError('conflict', 'tileset_too_new', message);
  }
  throw new TilewrightError('internal', 'tileset_damaged', 'The changes to a search index are empty. Build it again.');
}

/** The changes of several updates, given from the oldest, as one. Of each object only the latest word counts. */
export async function readIndexChanges(files: string[]): Promise<IndexChanges> {
  const deletions: OsmId[][] = [];
  for (const file of files) deletions.push(await deletedIn(file));
  async function* places(): AsyncIterable<Place> {
    const settled = new Set<string>();
    for (const [at, file] of [...files.entries()].reverse()) {
      const named = deletions[at]!.map(nameOf);
      for await (const line of linesOf(file)) {
        const { osm } = line as Place;
        if (!osm || settled.has(nameOf(osm))) continue;
        named.push(nameOf(osm));
        yield line as Place;
      }
      for (const name of named) settled.add(name);
    }
  }
  return { places: places(), deleted: deletions.flat() };
}
