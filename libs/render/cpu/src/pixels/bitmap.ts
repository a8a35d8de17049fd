import { fade, levelOf, mix, over, type Packed } from './color.js';

/** What lies past a bitmap's edge when it is sampled. */
export type Edge = 'clamp' | 'repeat' | 'clear';

function isOpaque(pixels: Int32Array): boolean {
  for (let at = 0; at < pixels.length; at++) if (pixels[at]! >>> 24 !== 255) return false;
  return true;
}

/** Rows of packed colours from the top. Both the picture being drawn and the images drawn on it are bitmaps. */
export class Bitmap {
  private smaller?: Bitmap;
  /** Whatever is laid over an opaque pixel leaves it so, and so nobody need look at each one again. */
  private hasOpaqueGround = false;

  constructor(
    readonly width: number,
    readonly height: number,
    readonly pixels: Int32Array = new Int32Array(width * height),
  ) {}

  /** From RGBA bytes that are not premultiplied. */
  static fromRgba(width: number, height: number, rgba: Uint8Array): Bitmap {
    const bitmap = new Bitmap(width, height);
    const { pixels } = bitmap;
    new Uint8Array(pixels.buffer).set(rgba);
    for (let at = 0; at < pixels.length; at++) {
      const alpha = pixels[at]! >>> 24;
      if (alpha < 255) pixels[at] = fade(pixels[at]! | 0xff000000, alpha);
    }
    return bitmap;
  }

  /** Turns the pixels, in place, into RGBA bytes that are not premultiplied. The bitmap is spent after this. */
  intoRgba(): { data: Uint8Array; opaque: boolean } {
    const { pixels } = this;
    const data = new Uint8Array(pixels.buffer);
    const opaque = this.hasOpaqueGround || isOpaque(pixels);
    for (let at = 0; !opaque && at < pixels.length; at++) {
      const alpha = pixels[at]! >>> 24;
      if (alpha === 255 || alpha === 0) continue;
      for (let byte = at * 4; byte < at * 4 + 3; byte++) data[byte] = Math.min(255, (data[byte]! * 255) / alpha + 0.5);
    }
    return { data, opaque };
  }

  crop(left: number, top: number, width: number, height: number): Bitmap {
    const part = new Bitmap(width, height);
    for (let y = 0; y < height; y++) {
      const start = (top + y) * this.width + left;
      part.pixels.set(this.pixels.subarray(start, start + width), y * width);
    }
    return part;
  }

  /** This at half the size, for drawing it small. */
  get halved(): Bitmap {
    if (this.smaller) return this.smaller;
    const half = new Bitmap(Math.ceil(this.width / 2), Math.ceil(this.height / 2));
    const [stepX, stepY] = [this.width / half.width, this.height / half.height];
    for (let y = 0, at = 0; y < half.height; y++) {
      for (let x = 0; x < half.width; x++)
        half.pixels[at++] = this.sample((x + 0.5) * stepX, (y + 0.5) * stepY, 'clamp');
    }
    return (this.smaller = half);
  }

  /** Lays a colour over all of it. */
  fill(color: Packed): void {
    const { pixels, width, height } = this;
    const covers = color >>> 24 === 255;
    for (let y = 0; y < (covers ? 1 : height); y++) this.fillSpan(y, 0, width, color);
    if (!covers) return;
    // Copying is several times as fast as filling.
    for (let done = width; done < pixels.length; done *= 2) pixels.copyWithin(done, 0, done);
    this.hasOpaqueGround = true;
  }

  /** Lays a colour over part of a row, from `from` up to but not including `to`. */
  fillSpan(y: number, from: number, to: number, color: Packed): void {
    const { pixels } = this;
    const end = y * this.width + to;
    let at = y * this.width + from;
    if (color >>> 24 === 255) {
      if (to - from > 64) pixels.fill(color, at, end);
      else while (at < end) pixels[at++] = color;
      return;
    }
    // What lies beneath is mostly of one colour.
    for (let beneath = 0, blended = color; at < end; at++) {
      if (pixels[at] !== beneath) blended = over(color, (beneath = pixels[at]!));
      pixels[at] = blended;
    }
  }

  /** Lays a bitmap of the same size over this one. */
  overlay(top: Bitmap, opacity: number): void {
    const { pixels } = this;
    const level = levelOf(opacity);
    for (let at = 0; at < pixels.length; at++) {
      const color = top.pixels[at]!;
      if (color !== 0) pixels[at] = over(fade(color, level), pixels[at]!);
    }
  }

  /** The pixel that (x, y) lies in. */
  nearest(x: number, y: number, edge: Edge): Packed {
    const { width, height } = this;
    let column = Math.floor(x);
    let row = Math.floor(y);
    if (column < 0 || row < 0 || column >= width || row >= height) {
      if (edge === 'clear') return 0;
      column = edge === 'repeat' ? ((column % width) + width) % width : Math.min(width - 1, Math.max(0, column));
      row = edge === 'repeat' ? ((row % height) + height) % height : Math.min(height - 1, Math.max(0, row));
    }
    return this.pixels[row * width + column]!;
  }

  /** The blend of the four pixels round (x, y). The first pixel's centre is (0.5, 0.5). */
  sample(x: number, y: number, edge: Edge): Packed {
    const { width, pixels } = this;
    const column = Math.floor(x - 0.5);
    const row = Math.floor(y - 0.5);
    const right = ((x - 0.5 - column) * 256 + 0.5) | 0;
    const down = ((y - 0.5 - row) * 256 + 0.5) | 0;
    if (column >= 0 && row >= 0 && column < width - 1 && row < this.height - 1) {
      const at = row * width + column;
      return mix(
        mix(pixels[at]!, pixels[at + 1]!, right),
        mix(pixels[at + width]!, pixels[at + width + 1]!, right),
        down,
      );
    }
    const upper = mix(this.nearest(column, row, edge), this.nearest(column + 1, row, edge), right);
    const lower = mix(this.nearest(column, row + 1, edge), this.nearest(column + 1, row + 1, edge), right);
    return mix(upper, lower, down);
  }
}
