import { performance } from 'node:perf_hooks';
import { counter, histogram } from '#libs/core/telemetry';
import { metricLabelOf } from '#libs/geo/tile';
import type { Call } from '../http/index.js';
import type { KnownSource } from './known-sources.js';

const BYTE_BUCKETS = [256, 1024, 4096, 16_384, 65_536, 262_144, 1_048_576, 4_194_304];

const requests = counter('tile_requests_total', 'Tile requests, by source, format, zoom and outcome');
const duration = histogram('tile_request_duration_seconds', 'Time to find a tile');
const size = histogram('tile_request_bytes', 'Size of a tile as it is stored', BYTE_BUCKETS);
const hits = counter('tile_cache_hits_total', 'Tiles that were in the memory cache');
const misses = counter('tile_cache_misses_total', 'Tiles that were not in the memory cache');

export interface TileRecord {
  source: KnownSource;
  /** As it was asked for. */
  id: string;
  format: string;
  z: number;
  startMs: number;
  wasInMemory: boolean;
  /** Absent when the read failed. */
  result?: { data?: Uint8Array };
}

function zoomLabel(call: Call, z: number): string {
  if (call.config.telemetry.metrics_label_cardinality === 'verbose') return String(z);
  return z <= 6 ? 'low' : z <= 12 ? 'mid' : 'high';
}

function outcomeOf({ result, wasInMemory }: TileRecord): string {
  if (!result) return 'error';
  if (!result.data) return 'not_found';
  return wasInMemory ? 'hit' : 'miss';
}

function metersOf(call: Call, record: TileRecord) {
  const { format, z, wasInMemory } = record;
  const source = metricLabelOf(record.id);
  const labels = { source, format, z_bucket: zoomLabel(call, z), outcome: outcomeOf(record) };
  return {
    requests: requests.labelled(labels),
    duration: duration.labelled(labels),
    size: size.labelled({ source, format }),
    lookups: (wasInMemory ? hits : misses).labelled({ source }),
  };
}

/** By format, and then by zoom and outcome. A source is described anew after a reload, which may change the labels. */
const known = new WeakMap<KnownSource, Record<string, ReturnType<typeof metersOf>[]>>();

function knownMetersOf(call: Call, record: TileRecord) {
  let byFormat = known.get(record.source);
  if (!byFormat) known.set(record.source, (byFormat = {}));
  const { format, z, result, wasInMemory } = record;
  const index = z * 6 + (result ? (result.data ? 0 : 2) : 4) + Number(wasInMemory);
  return ((byFormat[format] ??= [])[index] ??= metersOf(call, record));
}

export function recordTile(call: Call, record: TileRecord): void {
  const data = record.result?.data;
  const meters = knownMetersOf(call, record);
  meters.requests(1);
  meters.duration((performance.now() - record.startMs) / 1000);
  if (data) meters.size(data.length);
  meters.lookups(1);
}
