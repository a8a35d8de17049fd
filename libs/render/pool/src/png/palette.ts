const MAX_COLORS = 256;
const SLOT_BITS = 10;

export interface Indexed {
  colors: number[];
  bitDepth: number;
  /** As a PNG has them: each starts with a filter byte of 0, and its first pixel is in a byte's highest bits. */
  rows: Uint8Array;
}

/** A hash table of colours. A Map would box them, as they take all 32 bits. */
class Palette {
  readonly colors: number[] = [];
  private readonly keys = new Int32Array(1 << SLOT_BITS);
  private readonly indexes = new Int16Array(1 << SLOT_BITS).fill(-1);

  /** Adds a colour that is new. */
  indexOf(color: number): number {
    const { keys, indexes } = this;
    let slot = Math.imul(color, 0x9e3779b1) >>> (32 - SLOT_BITS);
    while (indexes[slot]! >= 0 && keys[slot] !== color) slot = (slot + 1) % keys.length;
    if (indexes[slot]! < 0) {
      keys[slot] = color;
      indexes[slot] = this.colors.push(color) - 1;
    }
    return indexes[slot]!;
  }

  /** False once there are too many. */
  addRow(pixels: Int32Array, start: number, end: number): boolean {
    for (let at = start, last = ~pixels[start]!; at < end; at++) {
      if (pixels[at] !== last && this.indexOf((last = pixels[at]!)) >= MAX_COLORS) return false;
    }
    return true;
  }
}

/** The picture with an exact palette, or undefined if it has too many colours for one. */
export function indexed(pixels: Int32Array, width: number): Indexed | undefined {
  const height = pixels.length / width;
  const palette = new Palette();
  const bytes = Buffer.from(pixels.buffer, pixels.byteOffset, pixels.byteLength);
  // Open sea and empty land are most of the world's tiles.
  if (bytes.subarray(4).equals(bytes.subarray(0, -4))) {
    return { colors: [pixels[0]!], bitDepth: 1, rows: new Uint8Array((1 + Math.ceil(width / 8)) * height) };
  }
  // Rows from all over the picture come first, so that one with many colours is found out soon.
  for (let first = 0; first < 16; first++) {
    for (let y = first; y < height; y += 16) if (!palette.addRow(pixels, y * width, (y + 1) * width)) return undefined;
  }
  const { colors } = palette;
  const bitDepth = [1, 2, 4].find((bits) => colors.length <= 2 ** bits) ?? 8;
  const rowBytes = 1 + Math.ceil((width * bitDepth) / 8);
  const rows = new Uint8Array(rowBytes * height);
  for (let y = 0; y < height; y++) {
    packRow(pixels.subarray(y * width, (y + 1) * width), palette, bitDepth, rows, y * rowBytes + 1);
  }
  return { colors, bitDepth, rows };
}

function packRow(row: Int32Array, palette: Palette, bitDepth: number, rows: Uint8Array, start: number): void {
  let last = ~row[0]!;
  let index = 0;
  for (let x = 0, bit = 0; x < row.length; x++, bit += bitDepth) {
    if (row[x] !== last) index = palette.indexOf((last = row[x]!));
    if (index !== 0) rows[start + (bit >> 3)]! |= index << (8 - bitDepth - (bit & 7));
  }
}
