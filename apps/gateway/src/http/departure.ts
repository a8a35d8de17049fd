import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { CallerSignal } from '#libs/platform/cache';

/** Says that a client has left, to one who waits before answering it. An `AbortSignal` costs several microseconds. */
export class Departure implements CallerSignal {
  constructor(private readonly response: ServerResponse) {}

  throwIfAborted(): void {
    if (this.response.destroyed) AbortSignal.abort().throwIfAborted();
  }

  addEventListener(_type: 'abort', listener: () => void): void {
    // One request may wait for many tiles.
    this.response.setMaxListeners(0).on('close', listener);
  }

  removeEventListener(_type: 'abort', listener: () => void): void {
    this.response.off('close', listener);
  }
}

const queues = new WeakMap<Socket, Set<ServerResponse>>();

function queueOf(socket: Socket): Set<ServerResponse> {
  const known = queues.get(socket);
  if (known) return known;
  const queue = new Set<ServerResponse>();
  queues.set(socket, queue);
  socket.once('close', () => queue.forEach((response) => response.destroy().emit('close')));
  return queue;
}

/** For a pipelined request. Node never closes a response that still waits for its turn when the connection ends. */
export function closeWithConnection(response: ServerResponse): void {
  const queue = queueOf(response.req.socket).add(response);
  const forget = () => queue.delete(response);
  response.once('socket', forget).once('close', forget);
}
