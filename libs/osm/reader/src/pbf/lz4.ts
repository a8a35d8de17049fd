// LZ4's block format: each sequence is a token, some literal bytes, and a match that repeats earlier output.
// The libraries in plain JavaScript check no bounds, and would turn a damaged block into wrong data.

const MIN_MATCH = 4;

/** Hot. Throws unless the block unpacks to exactly `rawLength` bytes. */
export function unpackLz4(packed: Uint8Array, rawLength: number): Uint8Array {
  const raw = Buffer.allocUnsafe(rawLength);
  let [from, to] = [0, 0];
  const lengthOf = (nibble: number) => {
    let length = nibble;
    if (nibble === 15)
      do length += packed[from] ?? Infinity;
      while (packed[from++] === 255);
    return length;
  };
  while (from < packed.length) {
    const token = packed[from++]!;
    const literalsEnd = to + lengthOf(token >> 4);
    if (literalsEnd > rawLength || from + literalsEnd - to > packed.length) break;
    while (to < literalsEnd) raw[to++] = packed[from++]!;
    if (from === packed.length && to === rawLength) return raw;

    const distance = packed[from++]! | (packed[from++]! << 8);
    const matchEnd = to + lengthOf(token & 15) + MIN_MATCH;
    if (distance === 0 || distance > to || matchEnd > rawLength) break;
    for (; to < matchEnd; to++) raw[to] = raw[to - distance]!;
  }
  throw new Error('its LZ4 data is not valid');
}
