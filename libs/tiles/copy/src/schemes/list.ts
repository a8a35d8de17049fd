// The tiles that a file names, one `z/x/y` to a line, as in the expiry lists of osm2pgsql and imposm.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { messageOf, TilewrightError } from '#libs/core/errors';
import { decodeStream } from '#libs/core/text';
import { coordRule, isValidCoord, type TileCoord, type TileGrid } from '#libs/geo/tile';
import { isInRanges } from '../selection.js';
import { walkListing, type Count, type Walk } from './walk.js';

/** Also as a spreadsheet saves three columns, and as a listing of a folder gives them. */
const TILE_LINE = /^(?:\.?\/)?(\d+)[\s/,;]+(\d+)[\s/,;]+(\d+)(?:\.[a-z][\w.]*)?[\s,;]*$/i;
const SKIPPED_LINE = /^(#.*|[\s,;]*|z(oom)?[\s/,;]+x[\s/,;]+y)$/i;
const MAX_LINE_CHARS = 1000;

const invalidList = (message: string) => new TilewrightError('invalid', 'invalid_list', message);

async function* listChunksOf(file: string): AsyncIterable<Uint8Array> {
  try {
    if (!fs.statSync(file).isFile()) throw new Error('it is read more than once, so it must be a plain file');
    yield* fs.createReadStream(file);
  } catch (error) {
    throw invalidList(`The list ${path.basename(file)} cannot be read (${messageOf(error)}). Check its path.`);
  }
}

async function* linesOf(file: string): AsyncIterable<string[]> {
  let rest = '';
  for await (const text of decodeStream(listChunksOf(file))) {
    // A CR at the end of a chunk may be half of a CRLF.
    const lines = (rest + text).split(/\r*\n|\r(?!\r*$)/);
    rest = lines.pop()!;
    yield rest.length > MAX_LINE_CHARS ? [...lines, rest] : lines;
  }
  yield [rest];
}

export async function* readTileList(file: string, grid?: TileGrid): AsyncIterable<TileCoord[]> {
  let number = 0;
  const parse = (text: string): TileCoord[] => {
    number++;
    const line = text.replaceAll('"', '').trim();
    if (SKIPPED_LINE.test(line) && text.length <= MAX_LINE_CHARS) return [];
    const [, z = NaN, x = NaN, y = NaN] = (TILE_LINE.exec(line) ?? []).map(Number);
    if (isValidCoord({ z, x, y }, grid)) return [{ z, x, y }];
    const where = `Line ${number} of ${path.basename(file)}, ${JSON.stringify(line.slice(0, 40))},`;
    throw invalidList(`${where} is not a tile. Write z/x/y, with ${coordRule(grid)}.`);
  };
  for await (const lines of linesOf(file)) yield lines.flatMap(parse);
}

export async function digestOfList(file: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of listChunksOf(file)) hash.update(chunk);
  return hash.digest('hex');
}

export function list(walk: Walk<Count>, file: string): Promise<void> {
  return walkListing(walk, async function* () {
    for await (const coords of readTileList(file, walk.source.metadata.tileGrid))
      yield coords.filter((coord) => isInRanges(walk.ranges, coord));
  });
}
