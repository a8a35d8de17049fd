// A chunk holds up to 256 rows in order of id. Each column is stored as differences from its least value, in as few
// bytes as its greatest needs, so any row is read without unpacking the others. A node takes about 8 bytes.
//
//   f64 first id │ u16 rows │ u8 columns │ for the ids and each column: u8 width, i32 least
//   │ ids less the first │ column 1 │ … │ 4 spare bytes
//
// These are hot loops over typed arrays.
const MAX_ROWS = 256;
const MAX_ID_SPAN = 2 ** 31 - 1;
const MAX_COLUMNS = 4;
const ROWS_AT = 8;
const COLUMNS_AT = 10;
const FIELDS_AT = 11;
const FIELD_HEADER_BYTES = 5;
const SPARE_BYTES = 4;
const MASKS = Int32Array.of(0, 0xff, 0xffff, 0xffffff, -1);

const MAX_CHUNK_BYTES = FIELDS_AT + (1 + MAX_COLUMNS) * (FIELD_HEADER_BYTES + 4 * MAX_ROWS) + SPARE_BYTES;

/** Ids, each with one 32-bit number in every column. */
export interface Rows {
  ids: Float64Array;
  columns: Int32Array[];
}

function widthFor(span: number): number {
  return span === 0 ? 0 : span < 2 ** 8 ? 1 : span < 2 ** 16 ? 2 : span < 2 ** 24 ? 3 : 4;
}

/** Writes rows `from` up to `to` at `start`, and returns where the chunk ends. */
function encodeChunk(view: DataView, start: number, { ids, columns }: Rows, from: number, to: number): number {
  view.setFloat64(start, ids[from]!, true);
  view.setUint16(start + ROWS_AT, to - from, true);
  view.setUint8(start + COLUMNS_AT, columns.length);
  let header = start + FIELDS_AT;
  let at = header + FIELD_HEADER_BYTES * (1 + columns.length);

  // Each value is written as four bytes, of which the next value overwrites those that are not needed.
  const idWidth = widthFor(ids[to - 1]! - ids[from]!);
  view.setUint8(header, idWidth);
  view.setInt32(header + 1, 0);
  for (let row = from; row < to; row++, at += idWidth) view.setInt32(at, ids[row]! - ids[from]!, true);

  for (const column of columns) {
    let least = column[from]!;
    let greatest = least;
    for (let row = from; row < to; row++) {
      if (column[row]! < least) least = column[row]!;
      else if (column[row]! > greatest) greatest = column[row]!;
    }
    const width = widthFor(greatest - least);
    header += FIELD_HEADER_BYTES;
    view.setUint8(header, width);
    view.setInt32(header + 1, least, true);
    if (width === 0) continue;
    for (let row = from; row < to; row++, at += width) view.setInt32(at, (column[row]! - least) | 0, true);
  }
  view.setInt32(at, 0);
  return at + SPARE_BYTES;
}

export function isAscending(ids: ArrayLike<number>): boolean {
  for (let row = 1; row < ids.length; row++) {
    if (ids[row]! <= ids[row - 1]!) return false;
  }
  return true;
}

export function pickRows({ ids, columns }: Rows, picked: number[]): Rows {
  return {
    ids: Float64Array.from(picked, (row) => ids[row]!),
    columns: columns.map((column) => Int32Array.from(picked, (row) => column[row]!)),
  };
}

/** Of rows with the same id, the first stays. */
function inOrder(rows: Rows): Rows {
  const { ids } = rows;
  if (isAscending(ids)) return rows;
  const order = [...ids.keys()].sort((a, b) => ids[a]! - ids[b]!);
  return pickRows(
    rows,
    order.filter((row, i) => i === 0 || ids[row] !== ids[order[i - 1]!]),
  );
}

let scratch = new Uint8Array(64 * MAX_CHUNK_BYTES);

/** Chunks, one after another. Rows may come in any order. */
export function packRows(unordered: Rows): Uint8Array {
  const rows = inOrder(unordered);
  const { ids } = rows;
  let view = new DataView(scratch.buffer);
  let used = 0;
  for (let from = 0, to; from < ids.length; from = to) {
    to = Math.min(from + MAX_ROWS, ids.length);
    while (ids[to - 1]! - ids[from]! > MAX_ID_SPAN) to--;
    if (used + MAX_CHUNK_BYTES > scratch.length) {
      const larger = new Uint8Array(2 * scratch.length);
      larger.set(scratch);
      scratch = larger;
      view = new DataView(scratch.buffer);
    }
    used = encodeChunk(view, used, rows, from, to);
  }
  return scratch.slice(0, used);
}

const ROWS_PER_PACK = 32 * MAX_ROWS;

/** Packs rows that come one at a time, in order of id. */
export class RowPacker {
  /** Set the values of the row that `add` gave. */
  readonly columns: Int32Array[];

  private readonly ids = new Float64Array(ROWS_PER_PACK);
  private packed: Uint8Array[] = [];
  private count = 0;

  constructor(columnCount: number) {
    this.columns = Array.from({ length: columnCount }, () => new Int32Array(ROWS_PER_PACK));
  }

  add(id: number): number {
    if (this.count === ROWS_PER_PACK) this.flush();
    this.ids[this.count] = id;
    return this.count++;
  }

  /** It is then ready for other rows. */
  finish(): Uint8Array[] {
    this.flush();
    const { packed } = this;
    this.packed = [];
    return packed;
  }

  private flush(): void {
    if (this.count > 0) this.packed.push(packRows({ ids: this.ids.subarray(0, this.count), columns: this.columns }));
    this.count = 0;
  }
}

/** Reads one chunk at a time. */
export class ChunkReader {
  firstId = 0;
  rowCount = 0;
  columnCount = 0;
  /** Where the open chunk ends. */
  end = 0;

  private view: DataView = new DataView(new ArrayBuffer(0));
  /** For the ids and then each column: where it starts, its width, its mask and its least value. */
  private readonly layout = new Int32Array(4 * (1 + MAX_COLUMNS));

  open(view: DataView, start: number): void {
    const { layout } = this;
    this.view = view;
    this.firstId = view.getFloat64(start, true);
    this.rowCount = view.getUint16(start + ROWS_AT, true);
    this.columnCount = view.getUint8(start + COLUMNS_AT);
    let at = start + FIELDS_AT + FIELD_HEADER_BYTES * (1 + this.columnCount);
    for (let field = 0; field <= this.columnCount; field++) {
      const header = start + FIELDS_AT + FIELD_HEADER_BYTES * field;
      const width = view.getUint8(header);
      layout[4 * field] = at;
      layout[4 * field + 1] = width;
      layout[4 * field + 2] = MASKS[width]!;
      layout[4 * field + 3] = view.getInt32(header + 1, true);
      at += width * this.rowCount;
    }
    this.end = at + SPARE_BYTES;
  }

  /** The row's id less the chunk's first. */
  idOffset(row: number): number {
    const { layout } = this;
    return this.view.getInt32(layout[0]! + row * layout[1]!, true) & layout[2]!;
  }

  id(row: number): number {
    return this.firstId + this.idOffset(row);
  }

  value(row: number, column: number): number {
    const { layout } = this;
    const field = 4 + 4 * column;
    const difference = this.view.getInt32(layout[field]! + row * layout[field + 1]!, true) & layout[field + 2]!;
    return (layout[field + 3]! + difference) | 0;
  }
}
