// An AbortController costs as much as a tenth of a tile that is read from an archive, and nearly none is ever aborted.
import { getEventListeners } from 'node:events';

const MAX_SPARES = 256;
/** `AbortSignal.any` leaves a trace on a signal each time, which must not pile up. */
const MAX_USES = 100;

class Borrowed extends AbortController {
  uses = 0;
}

const spares: Borrowed[] = [];

/** A controller for one piece of work. Nothing that outlasts the work may keep its signal. */
export function borrowController(): AbortController {
  return spares.pop() ?? new Borrowed();
}

/** Once the work has succeeded, and nothing can abort it any more. One that was aborted or is listened to is dropped. */
export function returnController(controller: AbortController): void {
  const { signal } = controller;
  if (!(controller instanceof Borrowed) || signal.aborted || getEventListeners(signal, 'abort').length > 0) return;
  if (++controller.uses < MAX_USES && spares.length < MAX_SPARES) spares.push(controller);
}
