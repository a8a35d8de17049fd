/** From `offset` up to but not including `end`. */
export interface ByteRange {
  offset: number;
  end: number;
}

/** Reads a `Range` header. Undefined means the whole file, which RFC 9110 allows for several ranges or a malformed one. */
export function parseByteRange(header: string | undefined, size: number): ByteRange | 'unsatisfiable' | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header?.trim() ?? '') ?? [];
  if ((!first && !last) || (first && last && Number(last) < Number(first))) return undefined;
  const offset = first ? Number(first) : Math.max(0, size - Number(last));
  const end = first && last ? Math.min(size, Number(last) + 1) : size;
  return offset < end ? { offset, end } : 'unsatisfiable';
}
