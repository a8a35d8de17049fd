const MODULUS = 65521;
const EVEN_BYTES = 0x00ff00ff;

/** So few that a channel's sum of sums fits in 16 bits. */
const BATCH_PIXELS = 22;

/** The Adler-32 of a PNG's rows, from that of the rows before: the sum of the bytes, under the sum of those sums. */
export function adlerOfRow(before: number, filter: number, row: Int32Array, channels: 3 | 4): number {
  let sum = (before & 0xffff) + filter;
  let sumOfSums = (before >>> 16) + sum;
  const oddBytes = channels === 4 ? EVEN_BYTES : 255;
  for (let at = 0; at < row.length;) {
    const count = Math.min(BATCH_PIXELS, row.length - at);
    // A hot loop, which adds two channels at a time.
    let even = 0;
    let odd = 0;
    let evenSums = 0;
    let oddSums = 0;
    for (const end = at + count; at < end; at++) {
      const pixel = row[at]!;
      even = (even + (pixel & EVEN_BYTES)) | 0;
      odd = (odd + ((pixel >> 8) & oddBytes)) | 0;
      evenSums = (evenSums + even) | 0;
      oddSums = (oddSums + odd) | 0;
    }
    const sums = (evenSums & 0xffff) + (evenSums >>> 16) + (oddSums & 0xffff) + (oddSums >>> 16);
    // Green, blue and alpha each come a byte later, and so are in one sum fewer.
    const late = (odd & 0xffff) + 2 * (even >>> 16) + 3 * (odd >>> 16);
    sumOfSums = (sumOfSums + channels * (count * sum + sums) - late) % MODULUS;
    sum = (sum + (even & 0xffff) + (even >>> 16) + (odd & 0xffff) + (odd >>> 16)) % MODULUS;
  }
  return (sumOfSums << 16) | sum;
}
