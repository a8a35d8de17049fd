// Sets of ids. In a run, an entry is some ids in order, as varints of their differences, and its key is the last.
import { PbfReader, PbfWriter } from 'pbf';
import { firstAtLeast, type IdRange } from '#libs/osm/reader';
import type { Exchange, Reference, Section, WorkWriter } from './exchange.js';
import { readRun, RunWriter, type Entry } from './run.js';

const IDS_PER_ENTRY = 512;
const PAGE_BYTES = 4096;

/** Gathers ids in any order, and with repeats. */
export class IdGatherer {
  private ids = new Float64Array(1024);
  private count = 0;
  private hasNegative = false;

  add(id: number): void {
    if (this.count === this.ids.length) {
      const larger = new Float64Array(2 * this.count);
      larger.set(this.ids);
      this.ids = larger;
    }
    this.hasNegative ||= id <= 0;
    this.ids[this.count++] = id;
  }

  /** In order, each once. */
  finish(): Float64Array {
    const ids = this.ids.subarray(0, this.count);
    // Doubles that are not negative are in the order of their bits, and whole numbers sort twice as fast.
    (this.hasNegative ? ids : new BigUint64Array(ids.buffer, 0, ids.length)).sort();
    let kept = 0;
    for (let i = 0; i < ids.length; i++) if (i === 0 || ids[i] !== ids[kept - 1]) ids[kept++] = ids[i]!;
    return ids.subarray(0, kept);
  }
}

export function writeIds(file: WorkWriter, sorted: Float64Array): Section {
  const run = new RunWriter(file, PAGE_BYTES);
  const pbf = new PbfWriter();
  for (let from = 0; from < sorted.length; from += IDS_PER_ENTRY) {
    const to = Math.min(from + IDS_PER_ENTRY, sorted.length);
    pbf.pos = 0;
    for (let i = from + 1; i < to; i++) pbf.writeVarint(sorted[i]! - sorted[i - 1]!);
    run.add(sorted[to - 1]!, pbf.buf.subarray(0, pbf.pos));
  }
  return run.finish();
}

/**
 * Visits those of an entry that are in a range. They are worked back from the key, which is exact where a first id of 53
 * bits as a varint with a sign is not. A hot loop.
 */
export function forEachIdOfEntry([last, bytes]: Entry, [from, to]: IdRange, visit: (id: number) => void): void {
  const pbf = new PbfReader(bytes);
  let id = last;
  while (pbf.pos < bytes.length) id -= pbf.readVarint();
  for (pbf.pos = 0; id <= to; id += pbf.readVarint()) {
    if (id >= from) visit(id);
    if (pbf.pos === bytes.length) return;
  }
}

export async function forEachId(exchange: Exchange, run: Reference, range: IdRange, visit: (id: number) => void) {
  for await (const entries of readRun(exchange, run, range)) {
    for (const entry of entries) forEachIdOfEntry(entry, range, visit);
  }
}

export function rangesOverlap(a: IdRange | undefined, b: IdRange | undefined): boolean {
  return a !== undefined && b !== undefined && a[0] <= b[1] && b[0] <= a[1];
}

/** Finds ids in a sorted list. Most are not there, and fall in the same gap as the one before. */
export class SortedIds {
  private gapAfter = 0;
  private gapBefore = 0;

  constructor(private readonly ids: ArrayLike<number>) {}

  /** The first place of `id`, or -1. */
  placeOf(id: number): number {
    if (id > this.gapAfter && id < this.gapBefore) return -1;
    const { ids } = this;
    const place = firstAtLeast(ids, id);
    this.gapAfter = place > 0 ? ids[place - 1]! : -Infinity;
    this.gapBefore = place < ids.length ? ids[place]! : Infinity;
    return this.gapBefore === id ? place : -1;
  }

  has(id: number): boolean {
    return this.placeOf(id) >= 0;
  }
}
