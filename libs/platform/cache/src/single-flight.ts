import { borrowController, InFlightMap, returnController } from '#libs/core/in-flight';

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

interface Shared<T> {
  flight: { signal: AbortSignal; isCurrent: boolean };
  controller: AbortController;
  callers: number;
  result: Promise<T>;
}

/** Lets concurrent callers with one key share one piece of work. */
export class SingleFlight<T> {
  private readonly flights = new InFlightMap<string, Shared<T>>();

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
      shared.controller.abort();
    };
    signal?.addEventListener('abort', leave);
    try {
      const result = await shared.result;
      if (!hasLeft && --shared.callers === 0) returnController(shared.controller);
      return result;
    } finally {
      signal?.removeEventListener('abort', leave);
      this.land(key, shared);
    }
  }

  /** Makes later callers start afresh, because what these flights read may be out of date. */
  disown(matches: (key: string) => boolean): void {
    for (const [key, shared] of this.flights.entries()) {
      if (!matches(key)) continue;
      shared.flight.isCurrent = false;
      this.flights.delete(key);
    }
  }

  private start(key: string, work: (flight: Flight) => Promise<T>): Shared<T> {
    const controller = borrowController();
    const flight = { signal: controller.signal, isCurrent: true };
    const shared = { flight, controller, callers: 0, result: work(flight) };
    this.flights.set(key, shared);
    return shared;
  }

  private land(key: string, shared: Shared<T>): void {
    if (this.flights.get(key) === shared) this.flights.delete(key);
  }
}
