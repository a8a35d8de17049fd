import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { TilewrightError } from '#libs/core/errors';
import { LiveConfig, shapeKeeper } from '#libs/service/runtime';
import { gauge } from '#libs/core/telemetry';
import type { RouteSpec } from '#libs/service/http-api';
import { andThen } from './and-then.js';
import { Call, type Listener } from './call.js';
import { preflight } from './cors.js';
import { AccessGuard } from './access-guard.js';
import { KeepAlive } from './keep-alive.js';
import { closeWithConnection } from './departure.js';
import { isObserving, Observation } from './observe.js';
import type { Handler } from './route.js';
import { send, sendFailure } from './send.js';
import { Settings } from './settings.js';
import { movedTo, type Content } from './content.js';
import { problem } from './problem.js';

/** A way around NestJS and Fastify for a hot GET route. */
export interface FastPath {
  route: RouteSpec;
  /** The route's parameters, or undefined to leave this path to the router. */
  match(path: string): Call['params'] | undefined;
  handle: Handler;
}

/** A busy server is alive, and shedding these would have it restarted or taken out of service. */
const PROBES = new Set(['/health', '/healthz', '/livez']);

const keepShape = shapeKeeper();

const OVERLOADED = new TilewrightError(
  'unavailable',
  'overloaded',
  'The server has too many requests in flight. Try again shortly, add replicas, or raise [server] max_in_flight.',
  { retryAfterSecs: 1 },
);

/** The smoke test, which knows only the address, reads `route_prefix`. */
function outsidePrefix(call: Call): Content {
  const { routePrefix } = call.settings;
  const error = new TilewrightError(
    'not-found',
    'route_not_found',
    `There is no ${call.path} here. Every route is under ${routePrefix}.`,
  );
  return problem(call, error, { route_prefix: routePrefix });
}

/** Where every request enters: load shedding, telemetry and fast paths come first, and then the router. */
@Injectable()
export class Dispatcher {
  private readonly settings: { readonly current: Settings };
  private readonly fastPaths: FastPath[] = [];
  private inFlight = 0;
  /** The GET requests of this turn of the event loop. */
  private batch: [Call, Observation | undefined][] = [];
  /** Those of the batch that are not yet begun, or were answered at once. They are no load. */
  private batchAtRest = 0;

  constructor(
    @Inject(LiveConfig) config: LiveConfig,
    @Inject(KeepAlive) private readonly keepAlive: KeepAlive,
    @Inject(AccessGuard) private readonly guard: AccessGuard,
    @Inject(HttpAdapterHost) private readonly adapterHost: HttpAdapterHost,
  ) {
    this.settings = config.derive((next) => new Settings(next));
    gauge('http_requests_in_flight', 'HTTP requests that have not been answered yet', (report) =>
      report(this.inFlight),
    );
  }

  addFastPath(fastPath: FastPath): void {
    this.fastPaths.push(fastPath);
  }

  handlerFor(listener: Listener): RequestListener {
    return (request: IncomingMessage, response: ServerResponse) => {
      const call = new Call(request, response, listener, this.settings.current);
      if (!this.keepAlive.isAllowed) response.shouldKeepAlive = false;
      this.inFlight++;
      if (!response.socket) closeWithConnection(response);
      const observation = isObserving() ? new Observation(call) : undefined;
      let isOpen = true;
      response.on('close', () => {
        if (!isOpen) return;
        isOpen = false;
        this.inFlight--;
        observation?.end();
        if (call.isFast) keepShape(observation ?? call);
      });
      if (request.method !== 'GET') return this.begin(call, observation);
      this.batchAtRest++;
      if (this.batch.push([call, observation]) === 1) setImmediate(this.beginBatch);
    };
  }

  /** To read all sockets and then answer them all takes a fifth less CPU than to change between the two for each. */
  private readonly beginBatch = (): void => {
    const { batch } = this;
    this.batch = [];
    for (const [call, observation] of batch) {
      this.batchAtRest--;
      this.begin(call, observation);
      if (call.response.writableEnded) this.batchAtRest++;
    }
    this.batchAtRest = 0;
  };

  private begin(call: Call, observation: Observation | undefined): void {
    if (observation) observation.run(() => this.dispatch(call));
    else this.dispatch(call);
  }

  private dispatch(call: Call): void {
    const { request, response, path, settings } = call;
    const isOverloaded = this.inFlight - this.batchAtRest > settings.config.server.max_in_flight;
    if (isOverloaded && !PROBES.has(path)) return sendFailure(call, OVERLOADED);
    if (settings.routePrefix) {
      // The viewer's links are relative to a folder.
      if (!path) return send(call, movedTo(call.urls.pathTo('/')));
      if (!call.prefix && !call.listener.isAdmin && !PROBES.has(path)) return send(call, outsidePrefix(call));
    }
    if (request.method === 'OPTIONS') return send(call, preflight(call));
    if (request.method === 'GET') {
      for (const fastPath of this.fastPaths) {
        const params = fastPath.match(path);
        if (params) return this.take(fastPath, call, params);
      }
    }
    call.remember();
    this.adapterHost.httpAdapter.getInstance<FastifyInstance>().routing(request, response);
  }

  private take({ route, handle }: FastPath, call: Call, params: Call['params']): void {
    try {
      call.params = params;
      call.isFast = true;
      const answer = andThen(this.guard.admit(call, route), () => handle(call));
      if (answer instanceof Promise)
        answer.then(
          (content) => send(call, content),
          (error: unknown) => sendFailure(call, error),
        );
      else send(call, answer);
    } catch (error) {
      sendFailure(call, error);
    }
  }
}
