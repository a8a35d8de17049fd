// The primary accepts every connection and hands it to the next worker in turn. `node:cluster` does too, but it closes
// the port while no worker runs, and leaves a connection hanging that was on its way to a worker which died.
import { EventEmitter, once } from 'node:events';
import net from 'node:net';
import { BACKLOG, listenOn, type Port } from '#libs/service/runtime';

export interface Connection {
  socket: net.Socket;
  isAdmin: boolean;
}

export interface Taker {
  /** Rejects only if it has not read from the connection, and never will. */
  take(connection: Connection): Promise<void>;
}

export class SharedPorts {
  readonly ports: Port[] = [];
  private readonly servers: net.Server[] = [];
  private readonly takers = new Set<Taker>();
  /** A worker gets one connection at a time, so one that is held up is passed over. */
  private free: Taker[] = [];
  private readonly waiting: Connection[] = [];
  private readonly progress = new EventEmitter();

  get takerCount(): number {
    return this.takers.size;
  }

  async open(ports: Port[]): Promise<void> {
    for (const port of ports) {
      const server = net.createServer({ pauseOnConnect: true, noDelay: true }, (socket) => {
        this.waiting.push({ socket: socket.on('error', () => undefined), isAdmin: port.isAdmin });
        this.handOut();
      });
      // It counts only those that wait for a worker.
      server.maxConnections = BACKLOG;
      this.servers.push(server);
      this.ports.push(await listenOn(server, port));
    }
  }

  add(taker: Taker): void {
    this.takers.add(taker);
    this.free.push(taker);
    this.handOut();
  }

  remove(taker: Taker): void {
    this.takers.delete(taker);
    this.free = this.free.filter((one) => one !== taker);
    this.progress.emit('change');
  }

  /** Stops listening. Settles when the connections that had come are with a worker, or none is left to take them. */
  async close(): Promise<void> {
    for (const server of this.servers) server.close();
    while (this.waiting.length > 0 && this.takers.size > 0) await once(this.progress, 'change');
    for (const { socket } of this.waiting.splice(0)) socket.destroy();
  }

  private handOut(): void {
    while (this.waiting.length > 0 && this.free.length > 0) void this.hand(this.waiting.shift()!, this.free.shift()!);
    this.progress.emit('change');
  }

  private async hand(connection: Connection, taker: Taker): Promise<void> {
    try {
      await taker.take(connection);
      connection.socket.destroy();
      if (this.takers.has(taker)) this.free.push(taker);
    } catch {
      this.waiting.unshift(connection);
    }
    this.handOut();
  }
}
