import type { OutgoingHttpHeaders } from 'node:http';
import { promisify } from 'node:util';
import { brotliCompress, constants, gzipSync } from 'node:zlib';
import { builtFile } from '#libs/core/files';
import { SideThread } from '#libs/core/workers';
import type { Config } from '#libs/platform/config';
import { LRUCache } from 'lru-cache';
import { decompress, gzip, type Compression, type Packed } from '#libs/geo/tile';
import type { Eventual } from './and-then.js';

type Settings = Config['compression'];

/** Smaller bodies fit in one packet anyway. */
const MIN_BYTES_TO_PACK = 1024;
const PACKABLE_TYPE = /^text\/|json|xml|javascript|protobuf|vector-tile|maplibre-tile|wasm/;

const TILE_TYPE = /protobuf|vector-tile|maplibre-tile/;

/** Below this, packing a tile takes less than a trip to the thread pool. */
const MAX_BYTES_TO_PACK_AT_ONCE = 128 * 1024;

const ZLIB_LOOKAHEAD_BYTES = 262;

/** Clients send few distinct headers, so each is parsed once. */
const weightsByHeader = new LRUCache<string, ReadonlyMap<string, number>>({ max: 200 });

/** Bodies that were recoded lately, by the identity of their stored bytes, so that a hot one is recoded once. */
const recoded = new LRUCache<Uint8Array, Packed[]>({
  maxSize: 32 * 1024 * 1024,
  sizeCalculation: (forms, stored) => forms.reduce((bytes, { data }) => bytes + data.length, stored.buffer.byteLength),
});

/** Brotli and zstd cost more, so callers share the first one's work. */
const recoding = new WeakMap<Uint8Array, Partial<Record<Compression, Promise<Packed>>>>();

let zstdThread: SideThread<{ plain: Uint8Array; level: number }, Uint8Array> | undefined;

/** A gzipped body is kept only from its second time. Most have none, and holding them would double the work of the collector. */
const recodedOnce = new WeakSet<Uint8Array>();

/** The weight of each item of an `Accept` or `Accept-Encoding` header. */
export function weightsOf(header: string): ReadonlyMap<string, number> {
  const known = weightsByHeader.get(header);
  if (known) return known;
  const weights = new Map<string, number>();
  for (const item of header.toLowerCase().split(',')) {
    const [name = '', ...parameters] = item.split(';').map((part) => part.trim());
    const weight = parameters.find((parameter) => parameter.startsWith('q='))?.slice(2) ?? 1;
    weights.set(name === 'x-gzip' ? 'gzip' : name, Number(weight));
  }
  weightsByHeader.set(header, weights);
  return weights;
}

/** The headers of an answer whose format `Accept` chose. */
export const VARIES_BY_ACCEPT = { vary: 'Accept' };

/** Tells caches that the answer depends on a header of the request. */
export function varyBy(headers: OutgoingHttpHeaders, name: string): void {
  headers.vary = headers.vary ? `${String(headers.vary)}, ${name}` : name;
}

export function isPackable(type: string | undefined): boolean {
  return type !== undefined && PACKABLE_TYPE.test(type);
}

/** What the client likes best. A tie goes to the stored form, then to the preferred one. No header means none. */
export function chooseCompression(
  body: Packed,
  type: string | undefined,
  settings: Settings,
  acceptEncoding = '',
): Compression {
  const weights = weightsOf(acceptEncoding);
  const weightOf = (name: Compression) => (name === 'identity' ? 0 : (weights.get(name) ?? weights.get('*') ?? 0));
  const { compression: stored } = body;
  const { preferred, minimal_recompression: isMinimal } = settings;
  const isWorthPacking = isPackable(type) && (stored !== 'identity' || body.data.length >= MIN_BYTES_TO_PACK);
  if (isMinimal || !isWorthPacking) {
    if (weightOf(stored) > 0) return stored;
    if (!isWorthPacking) return 'identity';
  }
  let best: Compression = 'identity';
  for (const name of [isMinimal === false ? preferred : stored, stored, preferred, 'gzip', 'br', 'zstd'] as const) {
    if (weightOf(name) > weightOf(best)) best = name;
  }
  return best;
}

/**
 * Tiles from a database are packed anew for each miss. Level 1 takes a fraction of the time, for few more bytes. For a
 * small tile, zlib's usual buffers take as long to allocate and clear as the tile does to pack, so they are cut to its size.
 */
function gzipTile(plain: Uint8Array): Uint8Array {
  const windowBits = Math.min(15, Math.ceil(Math.log2(plain.length + ZLIB_LOOKAHEAD_BYTES)));
  const chunkSize = Math.min(constants.Z_DEFAULT_CHUNK, plain.length + constants.Z_MIN_CHUNK);
  return gzipSync(plain, { level: 1, windowBits, memLevel: Math.min(8, windowBits - 6), chunkSize });
}

async function pack(
  plain: Uint8Array,
  target: Compression,
  { br_quality, zstd_level }: Settings,
  type = '',
): Promise<Uint8Array> {
  if (target === 'identity') return plain;
  if (target === 'br')
    return promisify(brotliCompress)(plain, {
      params: { [constants.BROTLI_PARAM_QUALITY]: br_quality, [constants.BROTLI_PARAM_SIZE_HINT]: plain.length },
    });
  if (target === 'zstd') {
    zstdThread ??= new SideThread(builtFile('apps/gateway/src/http/zstd.worker.js'), { idleMs: 30_000 });
    return zstdThread.run({ plain, level: zstd_level });
  }
  const isSmallTile = plain.length < MAX_BYTES_TO_PACK_AT_ONCE && TILE_TYPE.test(type);
  return isSmallTile ? gzipTile(plain) : (await gzip(plain)).data;
}

export function recode(body: Packed, target: Compression, settings: Settings, type?: string): Eventual<Packed> {
  const known = recoded.get(body.data)?.find(({ compression }) => compression === target);
  if (known) return known;
  const isCostly = target === 'br' || target === 'zstd';
  const make = async () => {
    const form = { data: await pack(await decompress(body), target, settings, type), compression: target };
    if (isCostly || recodedOnce.has(body.data)) recoded.set(body.data, [...(recoded.get(body.data) ?? []), form]);
    else recodedOnce.add(body.data);
    return form;
  };
  if (!isCostly) return make();
  const running = recoding.get(body.data) ?? {};
  recoding.set(body.data, running);
  return (running[target] ??= make().finally(() => delete running[target]));
}
