import { TilewrightError } from '#libs/core/errors';
import { LocalLeases, type Lease, type LeaseSource } from './leases.js';

/** How long a lease or a refusal stands. After that, what is unused goes back, for other processes to have. */
const HOLD_MS = 100;

function overLimit(limit: number, remainingMs: number): TilewrightError {
  const retryAfterSecs = Math.max(1, Math.ceil(remainingMs / 1000));
  const message = `This API key may make ${limit} requests a minute. Try again in ${retryAfterSecs} s.`;
  return new TilewrightError('rate-limited', 'rate_limited', message, { retryAfterSecs });
}

interface Waiter {
  /** What holds if the source does not answer. */
  alone: Lease;
  resolve: () => void;
  reject: (error: Error) => void;
}

/** What this process holds of one key's limit. */
class Share {
  private spare = 0;
  private isSpent = false;
  private heldUntilMs = 0;
  /** Of the window, as the last lease said. */
  private remainingMs = 0;
  private askedAtMs = 0;
  private takenSinceAsking = 0;
  private timer?: NodeJS.Timeout;
  /** In order of arrival. While there are any, a lease is on its way. */
  private readonly waiters: Waiter[] = [];

  constructor(
    private readonly source: LeaseSource,
    private readonly id: string,
    readonly limit: number,
  ) {}

  take(alone: Lease, nowMs: number): Promise<void> | undefined {
    this.takenSinceAsking++;
    if (nowMs < this.heldUntilMs && nowMs >= this.askedAtMs) {
      if (this.isSpent) throw overLimit(this.limit, this.askedAtMs + this.remainingMs - nowMs);
      if (this.spare > 0) return void this.spare--;
    }
    return new Promise((resolve, reject) => {
      if (this.waiters.push({ alone, resolve, reject }) === 1) void this.renew();
    });
  }

  private async renew(): Promise<void> {
    this.giveBack();
    const { id, limit, waiters } = this;
    while (waiters.length > 0) {
      const nowMs = Date.now();
      const needed = waiters.length;
      // What the present rate would use while the lease is held, and at most twice what the last one served.
      const spare = Math.floor((this.takenSinceAsking * HOLD_MS) / Math.max(nowMs - this.askedAtMs, HOLD_MS / 2));
      this.askedAtMs = nowMs;
      this.takenSinceAsking = this.heldUntilMs = 0;
      const lease = await this.source.lease({ id, limit, needed, spare });
      if (lease) this.accept(lease, needed);
      else for (const waiter of waiters.splice(0)) this.answer(waiter, waiter.alone);
    }
  }

  private accept(lease: Lease, needed: number): void {
    const served = this.waiters.splice(0, lease.granted);
    for (const { resolve } of served) resolve();
    this.spare = lease.granted - served.length;
    this.isSpent = lease.granted < needed;
    this.remainingMs = lease.remainingMs;
    // From the time of asking, so that a lease never outlasts its window.
    this.heldUntilMs = Math.min(Date.now() + HOLD_MS, this.askedAtMs + lease.remainingMs);
    if (this.isSpent) for (const waiter of this.waiters.splice(0)) this.answer(waiter, { ...lease, granted: 0 });
    if (this.spare > 0) this.timer = setTimeout(() => this.giveBack(), HOLD_MS).unref();
  }

  private answer({ resolve, reject }: Waiter, { granted, remainingMs }: Lease): void {
    if (granted > 0) resolve();
    else reject(overLimit(this.limit, remainingMs));
  }

  private giveBack(): void {
    clearTimeout(this.timer);
    if (this.spare > 0) this.source.giveBack({ id: this.id, count: this.spare, remainingMs: this.remainingMs });
    this.spare = 0;
  }
}

/**
 * Processes count together at `source`, and lease a busy key's requests from it in blocks. Without it, or while it
 * does not answer, each counts alone, and so allows the whole limit.
 */
export class RateLimiter {
  private readonly here = new LocalLeases();
  private readonly shares = new Map<string, Share>();

  constructor(private readonly source?: LeaseSource) {}

  /** Counts one request for `id`. Throws or rejects with `rate_limited`. A promise only when it has to ask. */
  take(id: string, limit: number): Promise<void> | undefined {
    const nowMs = Date.now();
    const alone = this.here.lease({ id, limit, needed: 1, spare: 0 }, nowMs);
    if (!this.source) {
      if (alone.granted === 0) throw overLimit(limit, alone.remainingMs);
      return undefined;
    }
    let share = this.shares.get(id);
    if (share?.limit !== limit) this.shares.set(id, (share = new Share(this.source, id, limit)));
    return share.take(alone, nowMs);
  }
}
