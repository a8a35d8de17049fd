// A run is entries in order of their keys, in pages. Its fences list the pages, so any range of keys is read alone.
//
//   page: for each entry, f64 key │ varint length │ bytes        fences: for each page, its last key and its section
import { PbfReader, PbfWriter } from 'pbf';
import { firstAtLeast } from '#libs/osm/reader';
import { bytesOfNumbers, doublesOf, type Exchange, type Reference, type Section, type WorkWriter } from './exchange.js';

const FENCE_FIELDS = 4;
const MOST_BYTES_PER_READ = 2 * 2 ** 20;

export type Entry = [key: number, bytes: Uint8Array];

export class RunWriter {
  private readonly page = new PbfWriter();
  private readonly fences: number[] = [];
  private lastKey = 0;

  constructor(
    private readonly file: WorkWriter,
    private readonly pageBytes = 16 * 1024,
  ) {}

  static write(file: WorkWriter, entries: Iterable<Entry>, pageBytes?: number): Section {
    const run = new RunWriter(file, pageBytes);
    for (const [key, bytes] of entries) run.add(key, bytes);
    return run.finish();
  }

  /** Keys must rise. */
  add(key: number, bytes: Uint8Array): void {
    // A large entry has a page to itself, so that its small neighbours are read without it.
    if (bytes.length > this.pageBytes) this.endPage();
    this.page.writeDouble(key);
    this.page.writeBytes(bytes);
    this.lastKey = key;
    if (this.page.pos >= this.pageBytes) this.endPage();
  }

  /** Gives the fences. */
  finish(): Section {
    this.endPage();
    return this.file.append(bytesOfNumbers(Float64Array.from(this.fences)));
  }

  private endPage(): void {
    const { page } = this;
    if (page.pos > 0) this.fences.push(this.lastKey, ...this.file.append(page.buf.subarray(0, page.pos)));
    page.pos = 0;
  }
}

function* entriesOf(page: Uint8Array): Generator<Entry> {
  for (const pbf = new PbfReader(page); pbf.pos < page.length;) yield [pbf.readDouble(), pbf.readBytes()];
}

const sectionOf = (fences: Float64Array, page: number): Section => {
  const at = page * FENCE_FIELDS;
  return [fences[at + 1]!, fences[at + 2]!, fences[at + 3]!];
};

/**
 * The entries with keys from `from` to `to`, some at a time. It also gives the first entry after those, since an entry
 * that holds many ids has the last as its key.
 */
export async function* readRun(
  exchange: Exchange,
  [file, section]: Reference,
  [from, to] = [-Infinity, Infinity],
): AsyncGenerator<Entry[]> {
  const fences = doublesOf(await exchange.read(file, section));
  const last = Math.min(firstAtLeast(fences, to, FENCE_FIELDS), fences.length / FENCE_FIELDS - 1);
  for (let page = firstAtLeast(fences, from, FENCE_FIELDS); page <= last;) {
    const pages = [sectionOf(fences, page++)];
    for (; page <= last; page++) {
      const next = sectionOf(fences, page);
      if (next[0] + next[1] - pages[0]![0] > MOST_BYTES_PER_READ) break;
      pages.push(next);
    }
    const entries = (await exchange.readAdjacent(file, pages)).flatMap((bytes) => [...entriesOf(bytes)]);
    const end = entries.findIndex(([key]) => key >= to);
    yield (end < 0 ? entries : entries.slice(0, end + 1)).filter(([key]) => key >= from);
  }
}

/** Looks single keys up in a run on this machine. */
export class RunIndex {
  private readonly fences: Float64Array;
  private open?: { page: number; entries: Entry[] };

  constructor(
    private readonly exchange: Exchange,
    private readonly reference: Reference,
  ) {
    this.fences = doublesOf(exchange.readSync(...reference));
  }

  /** The first entry whose key is at least `least`. */
  atLeast(least: number): Entry | undefined {
    const page = firstAtLeast(this.fences, least, FENCE_FIELDS);
    if (page * FENCE_FIELDS === this.fences.length) return undefined;
    if (this.open?.page !== page)
      this.open = {
        page,
        entries: [...entriesOf(this.exchange.readSync(this.reference[0], sectionOf(this.fences, page)))],
      };
    return this.open.entries.find(([key]) => key >= least);
  }

  get(key: number): Uint8Array | undefined {
    const entry = this.atLeast(key);
    return entry?.[0] === key ? entry[1] : undefined;
  }
}
