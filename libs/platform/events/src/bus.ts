import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { messageOf } from '#libs/core/errors';
import { log } from '#libs/core/telemetry';
import type { Expiry } from './expiry.js';

/** What replicas tell each other. Payloads are JSON, and releases that share a Redis receive each other's. */
export interface Events {
  /** A source appeared, went or has other content: a promotion, a rollback, an upload. */
  'source-changed': { source: string };
  /** Every gateway purges its cache. */
  'tiles-expired': Expiry;
}

type Send = (message: string) => void;

/**
 * Carries hints, at most once each. Whatever must hold when one is lost also needs polling or a time limit.
 * It reaches its own process, and others through `bridge`.
 */
export class EventBus {
  private readonly emitter = new EventEmitter().setMaxListeners(0);
  private readonly sender = randomUUID();
  private readonly bridges = new Set<Send>();

  /** Listeners in this process have run by the time that this returns. */
  publish<Name extends keyof Events>(name: Name, payload: Events[Name]): void {
    this.spread(name, payload);
  }

  /** Returns a function that ends the subscription. */
  subscribe<Name extends keyof Events>(name: Name, listener: (payload: Events[Name]) => void): () => void {
    this.emitter.on(name, listener);
    return () => this.emitter.off(name, listener);
  }

  /**
   * Hands `send` what is published here or comes by another bridge, until `signal` aborts. Returns the function that
   * takes messages in; echoes are ignored.
   */
  bridge(send: Send, signal?: AbortSignal): Send {
    this.bridges.add(send);
    signal?.addEventListener('abort', () => this.bridges.delete(send));
    return (message) => {
      try {
        const { sender, name, payload } = JSON.parse(message) as { sender: string; name: string; payload: unknown };
        if (sender !== this.sender) this.spread(name, payload, send);
      } catch (error) {
        log.warn(`An event from another process was dropped: ${messageOf(error)}`);
      }
    };
  }

  /** What is passed on goes as our own, so that its echo is known. */
  private spread(name: string, payload: unknown, source?: Send): void {
    this.emitter.emit(name, payload);
    for (const send of this.bridges) if (send !== source) send(JSON.stringify({ sender: this.sender, name, payload }));
  }
}
