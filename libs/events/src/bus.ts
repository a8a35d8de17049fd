import { EventEmitter } from 'node:events';
import type { Bounds } from '#libs/tile';

/** What replicas tell each other. Payloads are JSON, and releases that share a Redis hear each other's. */
export interface Events {
  /** A source appeared, went or has other content: a promotion, a rollback, an upload. */
  'source-changed': { source: string };
  /** Cached tiles of a source are out of date, within `bounds` or everywhere. */
  'tiles-expired': { source: string; bounds?: Bounds };
}

/**
 * Carries hints, at most once each. Whatever must hold when one is lost also needs polling or a time limit.
 * This class reaches its own process; `RedisEventBus` reaches the others too.
 */
export class EventBus {
  private readonly emitter = new EventEmitter().setMaxListeners(0);

  /** Listeners in this process have run by the time that this returns. */
  publish<Name extends keyof Events>(name: Name, payload: Events[Name]): void {
    this.emitter.emit(name, payload);
  }

  /** Returns a function that ends the subscription. */
  subscribe<Name extends keyof Events>(name: Name, listener: (payload: Events[Name]) => void): () => void {
    this.emitter.on(name, listener);
    return () => this.emitter.off(name, listener);
  }
}
