/** A prefix code as deflate writes it. Both arrays are by symbol. */
export interface Code {
  /** In bits; 0 for a symbol that is not used. */
  lengths: Uint8Array;
  /** With the first bit lowest. */
  words: Uint16Array;
}

/** A Huffman code for symbols that occur so many times each, with no word longer than `maxLength`. */
export function codeFor(counts: Int32Array, maxLength: number): Code {
  // Each is a count above the nine bits of its symbol, so that they sort as plain numbers.
  const used: number[] = [];
  for (let symbol = 0; symbol < counts.length; symbol++) if (counts[symbol]) used.push((counts[symbol]! << 9) | symbol);
  // Decoders want a complete code, which has two words at least.
  for (let symbol = 0; used.length < 2; symbol++) if (!counts[symbol]) used.push(symbol);
  const leaves = Int32Array.from(used).sort();

  // The rarest symbol is the deepest. Coarser counts make a flatter tree.
  let depths = depthsOf(leaves, 0);
  for (let coarseness = 1; depths[0]! > maxLength; coarseness++) depths = depthsOf(leaves, coarseness);
  const lengths = new Uint8Array(counts.length);
  for (let leaf = 0; leaf < leaves.length; leaf++) lengths[leaves[leaf]! & 511] = depths[leaf]!;
  return { lengths, words: wordsOf(lengths, maxLength) };
}

/** Nodes are made in the order of their weights, so the lightest is always the next leaf or the next node. */
function depthsOf(leaves: Int32Array, coarseness: number): number[] {
  const count = leaves.length;
  const weights: number[] = [];
  for (let leaf = 0; leaf < count; leaf++) weights.push(leaves[leaf]! >> (9 + coarseness) || 1);
  const parents = new Array<number>(2 * count - 1).fill(0);
  for (let leaf = 0, node = count, made = count; made < parents.length; made++) {
    let weight = 0;
    for (let child = 0; child < 2; child++) {
      const lightest = leaf < count && (node === made || weights[leaf]! <= weights[node]!) ? leaf++ : node++;
      parents[lightest] = made;
      weight += weights[lightest]!;
    }
    weights.push(weight);
  }
  const depths = new Array<number>(parents.length).fill(0);
  for (let node = parents.length - 2; node >= 0; node--) depths[node] = depths[parents[node]!]! + 1;
  return depths;
}

/** RFC 1951, section 3.2.2. */
function wordsOf(lengths: Uint8Array, maxLength: number): Uint16Array {
  const next = new Array<number>(maxLength + 2).fill(0);
  for (const length of lengths) if (length > 0) next[length + 1]!++;
  for (let length = 2; length <= maxLength; length++) next[length] = (next[length - 1]! + next[length]!) << 1;
  const words = new Uint16Array(lengths.length);
  for (let symbol = 0; symbol < lengths.length; symbol++) {
    const length = lengths[symbol]!;
    const word = next[length]!++;
    let reversed = 0;
    for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((word >> bit) & 1);
    words[symbol] = reversed;
  }
  return words;
}
