import type { OutgoingHttpHeaders } from 'node:http';
import { LRUCache } from 'lru-cache';
import { decompress, gzip, type Compression, type Packed } from '#libs/tile';

/** Smaller bodies fit in one packet anyway. */
const MIN_BYTES_TO_PACK = 1024;
const PACKABLE_TYPE = /^text\/|json|xml|javascript|protobuf|vector-tile|wasm/;

/** Clients send few distinct headers, so each is parsed once. */
const acceptedByHeader = new LRUCache<string, Set<string>>({ max: 200 });

/** Bodies that were recoded lately, by the identity of their stored bytes, so that a hot one is recoded once. */
const recoded = new LRUCache<Uint8Array, Packed[]>({
  maxSize: 32 * 1024 * 1024,
  sizeCalculation: (forms, stored) => forms.reduce((bytes, { data }) => bytes + data.length, stored.buffer.byteLength),
});

function parseAccepted(header: string): Set<string> {
  const weights = new Map<string, number>();
  for (const item of header.toLowerCase().split(',')) {
    const [name = '', ...parameters] = item.split(';').map((part) => part.trim());
    const weight = parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? 1;
    weights.set(name === 'x-gzip' ? 'gzip' : name, Number(weight));
  }
  return new Set(['gzip', 'deflate', 'br', 'zstd'].filter((name) => (weights.get(name) ?? weights.get('*') ?? 0) > 0));
}

/** Tells caches that the answer depends on a header of the request. */
export function varyBy(headers: OutgoingHttpHeaders, name: string): void {
  headers.vary = headers.vary ? `${String(headers.vary)}, ${name}` : name;
}

export function isPackable(type: string | undefined): boolean {
  return type !== undefined && PACKABLE_TYPE.test(type);
}

/** The stored form where the client takes it, else gzip where that helps, else none. No header means none. */
export function chooseCompression(body: Packed, type: string | undefined, acceptEncoding = ''): Compression {
  let accepted = acceptedByHeader.get(acceptEncoding);
  if (!accepted) acceptedByHeader.set(acceptEncoding, (accepted = parseAccepted(acceptEncoding)));
  if (accepted.has(body.compression)) return body.compression;
  const isWorthPacking = isPackable(type) && (body.compression !== 'identity' || body.data.length >= MIN_BYTES_TO_PACK);
  return isWorthPacking && accepted.has('gzip') ? 'gzip' : 'identity';
}

/** `target` is `gzip` or `identity`. */
export async function recode(body: Packed, target: Compression): Promise<Packed> {
  const forms = recoded.get(body.data) ?? [];
  const known = forms.find(({ compression }) => compression === target);
  if (known) return known;
  const plain = await decompress(body);
  const form: Packed = target === 'gzip' ? await gzip(plain) : { data: plain, compression: 'identity' };
  recoded.set(body.data, [...forms, form]);
  return form;
}
