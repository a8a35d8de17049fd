import FlatQueue from 'flatqueue';
import { ChunkReader, RowPacker } from './chunk.js';

interface Chunk {
  firstId: number;
  lastId: number;
  view: DataView;
  start: number;
  end: number;
}

export type IdRange = [first: number, last: number];

/** In order of their first ids. */
function chunksOf(packed: Uint8Array[]): Chunk[] {
  const chunks: Chunk[] = [];
  const reader = new ChunkReader();
  for (const bytes of packed) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let start = 0; start < bytes.length; start = reader.end) {
      reader.open(view, start);
      chunks.push({ firstId: reader.firstId, lastId: reader.id(reader.rowCount - 1), view, start, end: reader.end });
    }
  }
  return chunks.sort((a, b) => a.firstId - b.firstId);
}

function readerOf({ view, start }: Chunk): ChunkReader {
  const reader = new ChunkReader();
  reader.open(view, start);
  return reader;
}

/** Packs the rows again in one order. Only the chunks that span the current id are open at a time. */
function merged(chunks: Chunk[]): Uint8Array[] {
  const packer = new RowPacker(readerOf(chunks[0]!).columnCount);
  const { columns } = packer;
  const cursors = new FlatQueue<{ reader: ChunkReader; row: number }>();
  for (let next = 0, lastId = NaN, to = 0; next < chunks.length || cursors.length > 0;) {
    const chunk = chunks[next];
    if (chunk && chunk.firstId <= (cursors.peekValue() ?? Infinity)) {
      cursors.push({ reader: readerOf(chunk), row: 0 }, chunk.firstId);
      next++;
      continue;
    }
    const id = cursors.peekValue()!;
    const cursor = cursors.pop()!;
    const { reader, row } = cursor;
    if (id !== lastId) to = packer.add(id);
    if (id !== lastId || reader.value(row, 0) < columns[0]![to]!) {
      for (let column = 0; column < columns.length; column++) columns[column]![to] = reader.value(row, column);
    }
    lastId = id;
    if (++cursor.row < reader.rowCount) cursors.push(cursor, reader.id(cursor.row));
  }
  return packer.finish();
}

/** Looks packed rows up by id. It is quickest when an id is near the last one, as along a way. */
export class IdTable {
  /** Whether the same id may have been given more than once. */
  readonly wasMerged: boolean;

  private readonly chunks: Chunk[];
  private readonly lastIds: Float64Array;
  private readonly reader = new ChunkReader();
  private openLastId = -Infinity;
  private row = 0;

  /** Rows of a sorted file are used where they lie. Of rows with the same id, the one with the least first column stays. */
  constructor(packed: Uint8Array[]) {
    const chunks = chunksOf(packed);
    this.wasMerged = chunks.some(({ firstId }, i) => i > 0 && firstId <= chunks[i - 1]!.lastId);
    this.chunks = this.wasMerged ? chunksOf(merged(chunks)) : chunks;
    this.lastIds = Float64Array.from(this.chunks, ({ lastId }) => lastId);
  }

  /** Undefined when it is empty. */
  get range(): IdRange | undefined {
    return this.chunks[0] && [this.chunks[0].firstId, this.lastIds.at(-1)!];
  }

  /** When it is true, `value` reads that row. */
  find(id: number): boolean {
    const { reader } = this;
    if (!(id >= reader.firstId && id <= this.openLastId) && !this.openChunkOf(id)) return false;

    const offset = (id - reader.firstId) | 0;
    if (this.row + 1 < reader.rowCount && reader.idOffset(this.row + 1) === offset) {
      this.row++;
      return true;
    }
    let low = 0;
    for (let high = reader.rowCount - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (reader.idOffset(middle) < offset) low = middle + 1;
      else high = middle;
    }
    this.row = low;
    return reader.idOffset(low) === offset;
  }

  value(column: number): number {
    return this.reader.value(this.row, column);
  }

  /** In order of id. During each call, `value` reads that row. */
  forEach(visit: (id: number) => void): void {
    const { reader } = this;
    for (const chunk of this.chunks) {
      this.open(chunk);
      for (this.row = 0; this.row < reader.rowCount; this.row++) visit(reader.id(this.row));
    }
  }

  /** In order of id. Any of them together make a table again. */
  *packedChunks(): Generator<[lastId: number, bytes: Uint8Array]> {
    for (const { lastId, view, start, end } of this.chunks)
      yield [lastId, new Uint8Array(view.buffer, view.byteOffset + start, end - start)];
  }

  private openChunkOf(id: number): boolean {
    const chunk = this.chunks[firstAtLeast(this.lastIds, id)];
    if (!chunk || chunk.firstId > id) return false;
    this.open(chunk);
    return true;
  }

  private open({ view, start, lastId }: Chunk): void {
    this.reader.open(view, start);
    this.openLastId = lastId;
  }
}

/** The place of the first number that is at least `least`, or the count. With `stride`, of records by their first field. */
export function firstAtLeast(sorted: ArrayLike<number>, least: number, stride = 1): number {
  let low = 0;
  for (let high = sorted.length / stride; low < high;) {
    const middle = (low + high) >>> 1;
    if (sorted[middle * stride]! < least) low = middle + 1;
    else high = middle;
  }
  return low;
}
