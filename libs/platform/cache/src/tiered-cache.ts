import { LRUCache } from 'lru-cache';
import type { OptionalRedis } from '#libs/platform/redis';
import type { CacheEntry } from './entry.js';
import { RedisTier, type Expiring } from './redis-tier.js';
import { SingleFlight, type CallerSignal, type Flight } from './single-flight.js';

export interface CacheSettings {
  /** 0 switches both tiers off. Concurrent misses still share one read. */
  maxBytes: number;
  ttlSecs: number;
}

export interface LoadOptions {
  /** In place of the cache's own. 0 keeps nothing. */
  ttlSecs?: number;
  signal?: CallerSignal;
}

export interface Purged {
  memory: number;
  /** Undefined when Redis did not answer, so that it may still hold such entries. */
  redis: number | undefined;
}

type Produce = (signal: AbortSignal) => Promise<CacheEntry>;

/** The heap objects around an entry's bytes, roughly. */
const ENTRY_OVERHEAD_BYTES = 400;

/** A slice keeps its whole buffer alive, such as a batch of tiles off the network, which the byte bound would miss. */
function compact(entry: CacheEntry): CacheEntry {
  const { data } = entry;
  return data && data.byteLength < data.buffer.byteLength ? { ...entry, data: new Uint8Array(data) } : entry;
}

/** Memory bounded in bytes, then Redis, then the producer. A key must hold the version of all that its content depends on. */
export class TieredCache {
  settings!: CacheSettings;
  private memory?: LRUCache<string, Expiring>;
  private readonly shared?: RedisTier;
  private readonly flights = new SingleFlight<CacheEntry>();
  /** Purges that Redis has not finished. Until then, what it holds for their keys is not to be trusted. */
  private readonly purges = new Set<(key: string) => boolean>();

  constructor(settings: CacheSettings, redis?: OptionalRedis) {
    this.shared = redis && new RedisTier(redis);
    this.reset(settings);
  }

  get memoryBytes(): number {
    return this.memory?.calculatedSize ?? 0;
  }

  get memoryEntries(): number {
    return this.memory?.size ?? 0;
  }

  /** Empties the memory tier, and takes new settings. */
  reset(settings: CacheSettings): void {
    this.settings = settings;
    this.flights.disown(() => true);
    const sizeCalculation = ({ entry }: Expiring, key: string) =>
      (entry.data?.length ?? 0) + key.length + ENTRY_OVERHEAD_BYTES;
    const maxSize = Math.floor(settings.maxBytes);
    this.memory = maxSize > 0 ? new LRUCache({ maxSize, sizeCalculation }) : undefined;
  }

  /** Looks in memory alone, so that a hit costs no promise. */
  peek(key: string): CacheEntry | undefined {
    const held = this.memory?.get(key);
    return held && held.expiresAtMs > Date.now() ? held.entry : undefined;
  }

  /** Concurrent misses for one key call `produce` once. Failures are not kept. */
  load(
    key: string,
    produce: Produce,
    { ttlSecs = this.settings.ttlSecs, signal }: LoadOptions = {},
  ): Promise<CacheEntry> {
    const isKept = this.memory !== undefined && ttlSecs > 0;
    const work = (flight: Flight) => (isKept ? this.fill(key, produce, ttlSecs, flight) : produce(flight.signal));
    const held = this.peek(key);
    return held ? Promise.resolve(held) : this.flights.run(key, work, signal);
  }

  /** Removes the entries whose keys start with `prefix` and pass `matches`. It walks all keys of both tiers. */
  async purge(prefix: string, matches: (key: string) => boolean = () => true): Promise<Purged> {
    const isDoomed = (key: string) => key.startsWith(prefix) && matches(key);
    this.flights.disown(isDoomed);
    const doomed = [...(this.memory?.keys() ?? [])].filter(isDoomed);
    for (const key of doomed) this.memory?.delete(key);
    this.purges.add(isDoomed);
    const redis = this.shared ? await this.shared.purge(prefix, matches) : 0;
    this.purges.delete(isDoomed);
    return { memory: doomed.length, redis };
  }

  private async fill(key: string, produce: Produce, ttlSecs: number, flight: Flight): Promise<CacheEntry> {
    const canShare = this.shared && ![...this.purges].some((isDoomed) => isDoomed(key));
    const shared = canShare ? await this.shared?.get(key) : undefined;
    const entry = shared?.entry ?? (await produce(flight.signal));
    if (entry.uncacheable || !flight.isCurrent) return entry;
    const held = { entry: compact(entry), expiresAtMs: shared?.expiresAtMs ?? Date.now() + ttlSecs * 1000 };
    this.memory?.set(key, held);
    if (!shared) this.shared?.set(key, held);
    return held.entry;
  }
}
