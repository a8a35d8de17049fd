import { getEventListeners } from 'node:events';

/** As much of an `AbortSignal` as a caller needs to say that it has gone. */
export interface CallerSignal {
  throwIfAborted(): void;
  addEventListener(type: 'abort', listener: () => void): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}

export interface Flight {
  /** Aborts once every caller has gone. It is for this work alone: nothing that outlasts the work may keep it. */
  readonly signal: AbortSignal;
  /** False once the flight was disowned. Its callers still get the result, but it must not be kept. */
  readonly isCurrent: boolean;
}

// Making an AbortController costs a tenth of a tile's miss, so one that was not needed serves a later flight.
const MAX_SPARE_CONTROLLERS = 256;
/** `AbortSignal.any` leaves a trace on a signal each time, which must not pile up. */
const MAX_USES = 100;

interface Aborter {
  controller: AbortController;
  uses: number;
}

interface Shared<T> {
  flight: { signal: AbortSignal; isCurrent: boolean };
  aborter: Aborter;
  callers: number;
  result: Promise<T>;
}

/** Lets concurrent callers with one key share one piece of work. */
export class SingleFlight<T> {
  private readonly flights = new Map<string, Shared<T>>();
  private readonly spares: Aborter[] = [];

  /** A caller whose `signal` aborts gives up its share. The work is aborted when no caller is left. */
  async run(key: string, work: (flight: Flight) => Promise<T>, signal?: CallerSignal): Promise<T> {
    signal?.throwIfAborted();
    const shared = this.flights.get(key) ?? this.start(key, work);
    shared.callers++;
    let hasLeft = false;
    const leave = () => {
      if (hasLeft) return;
      hasLeft = true;
      if (--shared.callers > 0) return;
      this.land(key, shared);
      shared.aborter.controller.abort();
    };
    signal?.addEventListener('abort', leave);
    try {
      const result = await shared.result;
      if (!hasLeft && --shared.callers === 0) this.keep(shared.aborter);
      return result;
    } finally {
      signal?.removeEventListener('abort', leave);
      this.land(key, shared);
    }
  }

  /** Makes later callers start afresh, because what these flights read may be out of date. */
  disown(matches: (key: string) => boolean): void {
    for (const [key, shared] of this.flights) {
      if (!matches(key)) continue;
      shared.flight.isCurrent = false;
      this.flights.delete(key);
    }
  }

  private start(key: string, work: (flight: Flight) => Promise<T>): Shared<T> {
    const aborter = this.spares.pop() ?? { controller: new AbortController(), uses: 0 };
    const flight = { signal: aborter.controller.signal, isCurrent: true };
    const shared = { flight, aborter, callers: 0, result: work(flight) };
    this.flights.set(key, shared);
    return shared;
  }

  private keep(aborter: Aborter): void {
    const { signal } = aborter.controller;
    const isUnused = !signal.aborted && getEventListeners(signal, 'abort').length === 0;
    if (isUnused && ++aborter.uses < MAX_USES && this.spares.length < MAX_SPARE_CONTROLLERS) this.spares.push(aborter);
  }

  private land(key: string, shared: Shared<T>): void {
    if (this.flights.get(key) === shared) this.flights.delete(key);
  }
}
