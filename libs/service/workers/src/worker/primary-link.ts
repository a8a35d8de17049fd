import { once } from 'node:events';
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { toErrorRecord } from '#libs/core/errors';
import { collectMetrics, type Metric } from '#libs/core/telemetry';
import type { LeaseSource } from '#libs/platform/keys';
import type { BackendName, Contract } from '#libs/service/contracts';
import { LiveConfig, type Port, type Primary, type RunningServices, type Work } from '#libs/service/runtime';
import { Channel, type Pipe } from '../channel.js';
import { contractClients } from '../contract-calls.js';
import type { Assignment, PrimaryMethods, WorkerConfig, WorkerMethods } from '../protocol.js';
import { followConfig } from './follow-config.js';

/** A worker's end of the pipe to its primary. */
export class PrimaryLink implements Primary {
  readonly mode: Assignment['mode'];
  readonly services: BackendName[];
  readonly ports: Port[];
  /** What the worker is to run, or to reload. */
  loaded: WorkerConfig;
  readonly limits: LeaseSource = {
    lease: (request) => this.channel.ask('lease', request).catch(() => undefined),
    giveBack: (unused) => this.channel.tell('giveBack', unused),
  };
  private readonly makeClient: (contract: Contract) => object;
  /** By whether it is the admin port's. */
  private readonly takers = new Map<boolean, (socket: Socket) => void>();
  private readonly errands = new Map<string, Work<never, unknown>>();

  private constructor(
    private readonly channel: Channel<WorkerMethods, PrimaryMethods>,
    assignment: Assignment,
  ) {
    ({ mode: this.mode, services: this.services, ports: this.ports, loaded: this.loaded } = assignment);
    this.makeClient = contractClients(channel);
  }

  /** Settles when the primary's own services run. */
  static async join(pipe: Pipe): Promise<PrimaryLink> {
    const channel = new Channel<WorkerMethods, PrimaryMethods>(pipe);
    return new PrimaryLink(channel, await channel.ask('join', undefined));
  }

  /** Undefined for a service that does not run in the primary. */
  client<Api extends object>(contract: Contract<Api>): Api | undefined {
    return this.services.includes(contract.service) ? (this.makeClient(contract as Contract) as Api) : undefined;
  }

  accept({ isAdmin }: Port, server: Server): () => Promise<void> {
    const open = new Set<Socket>();
    // From then on, a server keeps the list by which it times connections out and finds the idle ones.
    server.emit('listening');
    this.takers.set(isAdmin, (socket) => {
      open.add(socket.once('close', () => open.delete(socket)));
      // As a server's own sockets are: a client may end its side, and still read the answer.
      socket.allowHalfOpen = true;
      server.emit('connection', socket);
    });
    return async () => {
      for (const socket of open) await once(socket, 'close').catch(() => undefined);
    };
  }

  reload(force: boolean): Promise<boolean> {
    return this.channel.ask('reload', force);
  }

  metrics(): Promise<Metric[]> {
    return this.channel.ask('metrics', undefined);
  }

  inEveryWorker<Request, Result>(name: string, work: Work<Request, Result>): (request: Request) => Promise<Result[]> {
    this.errands.set(name, work);
    return (request) => this.channel.ask('askEveryWorker', { name, request }) as Promise<Result[]>;
  }

  /** Tells the primary that `running` can take requests. Settles when it has stopped, or the primary has gone. */
  async serve(running: RunningServices): Promise<void> {
    const { channel } = this;
    const { lifecycle, events } = running;
    const setReady = lifecycle.condition('the primary');
    channel.offer({
      ...followConfig(running.get(LiveConfig), (loaded) => (this.loaded = loaded)),
      takeConnection: (isAdmin, { socket }) => this.takers.get(isAdmin)!(socket!),
      ping: () => undefined,
      setState: ({ isReady, isStopping }) => (isStopping ? lifecycle.beginStopping() : setReady(isReady)),
      event: events.bridge((message) => channel.tell('event', message)),
      metrics: collectMetrics,
      perform: ({ name, request }) => this.errands.get(name)!(request as never),
      drain: async () => {
        await running.drain();
        return collectMetrics();
      },
    });
    channel.tell('started', undefined);
    if (!channel.closed.aborted) await once(channel.closed, 'abort');
    await running.stop();
  }

  /** The primary says why, once for all its workers. */
  async fail(error: unknown): Promise<void> {
    await this.channel.ask('failed', toErrorRecord(error)).catch(() => undefined);
  }

  /** Asks to be given no more connections, and then to be stopped. */
  leave(): void {
    this.channel.tell('leave', undefined);
  }
}
