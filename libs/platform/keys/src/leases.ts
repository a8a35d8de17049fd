// Where the requests of a key are counted. A window opens with its first request, and lasts a minute.
import type { OptionalRedis } from '#libs/platform/redis';

const WINDOW_MS = 60_000;

/** A lease holds at most one spare request in so many that are left, so none of a small or nearly spent limit. */
const LEFT_PER_SPARE = 100;

export interface LeaseRequest {
  id: string;
  /** For each window, over all who lease. */
  limit: number;
  /** Requests that are waiting. They get whatever is left. */
  needed: number;
  /** Requests that are expected soon. */
  spare: number;
}

export interface Lease {
  granted: number;
  /** Of the window. */
  remainingMs: number;
}

export interface UnusedLease {
  id: string;
  count: number;
  /** As the lease said. A window with more time than that is a later one, and takes nothing back. */
  remainingMs: number;
}

/** A count that several processes share. */
export interface LeaseSource {
  /** Undefined when there is no answer. Never rejects. */
  lease(request: LeaseRequest): Promise<Lease | undefined>;
  giveBack(unused: UnusedLease): void;
}

/** Counts in this process. */
export class LocalLeases {
  private readonly windows = new Map<string, { count: number; endsAtMs: number }>();

  lease({ id, limit, needed, spare }: LeaseRequest, nowMs = Date.now()): Lease {
    let window = this.windows.get(id);
    if (!window || window.endsAtMs <= nowMs) this.windows.set(id, (window = { count: 0, endsAtMs: nowMs + WINDOW_MS }));
    const left = Math.max(0, limit - window.count);
    const granted = Math.min(left, needed + Math.min(spare, Math.floor(left / LEFT_PER_SPARE)));
    window.count += granted;
    return { granted, remainingMs: window.endsAtMs - nowMs };
  }

  giveBack({ id, count, remainingMs }: UnusedLease): void {
    const window = this.windows.get(id);
    if (window && window.endsAtMs - Date.now() <= remainingMs) window.count -= count;
  }
}

const LEASE_SCRIPT = `
local left = math.max(0, ARGV[1] - (redis.call('GET', KEYS[1]) or 0))
local granted = math.min(left, ARGV[2] + math.min(tonumber(ARGV[3]), math.floor(left / ${LEFT_PER_SPARE})))
if granted > 0 then redis.call('INCRBY', KEYS[1], granted) end
if redis.call('PTTL', KEYS[1]) == -1 then redis.call('PEXPIRE', KEYS[1], ${WINDOW_MS}) end
return {granted, redis.call('PTTL', KEYS[1])}`;

const GIVE_BACK_SCRIPT = `
local remaining = redis.call('PTTL', KEYS[1])
if remaining > 0 and remaining <= tonumber(ARGV[2]) then redis.call('DECRBY', KEYS[1], ARGV[1]) end`;

/** Counts in Redis, by the rules of `LocalLeases`. */
export class RedisLeases implements LeaseSource {
  constructor(private readonly redis: OptionalRedis) {}

  async lease({ id, limit, needed, spare }: LeaseRequest): Promise<Lease | undefined> {
    const answer = (await this.run(LEASE_SCRIPT, id, limit, needed, spare)) as [number, number] | undefined;
    return answer && { granted: answer[0], remainingMs: answer[1] };
  }

  giveBack({ id, count, remainingMs }: UnusedLease): void {
    void this.run(GIVE_BACK_SCRIPT, id, count, remainingMs);
  }

  private run(script: string, id: string, ...values: number[]): Promise<unknown> {
    return this.redis.attempt((client) => client.eval(script, 1, this.redis.key(`rate:${id}`), ...values));
  }
}
