import { performance } from 'node:perf_hooks';
import { counter, histogram, isMetering, isTracing, log, openSpan, type OpenSpan } from '#libs/core/telemetry';
import type { Call } from './call.js';

const requests = counter('http_requests_total', 'HTTP requests, by route and status class');
const duration = histogram('http_request_duration_seconds', 'Time to answer an HTTP request');

/** nginx's status for a client that left before its answer. */
const CLIENT_LEFT = 499;

/** By route, and then by the first digit of the status. */
const counters = new Map<string, ((seconds: number) => void)[]>();

function counterOf(route: string, digit: number): (seconds: number) => void {
  const labels = { route, status_class: `${digit}xx` };
  const [add, record] = [requests.labelled(labels), duration.labelled(labels)];
  return (seconds) => {
    add(1);
    record(seconds);
  };
}

function count(route: string, status: number, seconds: number): void {
  const byDigit = counters.get(route) ?? counters.set(route, []).get(route)!;
  const digit = Math.floor(status / 100);
  (byDigit[digit] ??= counterOf(route, digit))(seconds);
}

export function isObserving(): boolean {
  return isMetering() || isTracing() || log.isLevelEnabled('debug');
}

/** A call's span, metrics and line of the log. The query is never recorded, as it may hold a key. */
export class Observation {
  private readonly startMs = performance.now();
  private readonly open?: OpenSpan;

  constructor(private readonly call: Call) {
    const { method = 'GET', headers } = call.request;
    this.open = isTracing() ? openSpan(method, { kind: 'SERVER', headers }) : undefined;
  }

  /** Runs `work` in the call's span. */
  run(work: () => void): void {
    if (this.open) this.open.run(work);
    else work();
  }

  end(): void {
    const { request, response, path } = this.call;
    const { method = 'GET' } = request;
    const ms = performance.now() - this.startMs;
    const status = response.headersSent ? response.statusCode : CLIENT_LEFT;
    const route = this.call.route?.path ?? 'unmatched';
    count(route, status, ms / 1000);
    if (log.isLevelEnabled('debug'))
      this.run(() => log.debug({ method, path, status, ms: Math.round(ms * 10) / 10 }, 'Answered a request.'));

    const span = this.open?.span;
    if (!span?.isRecording()) return;
    span.updateName(`${method} ${route}`);
    span.setAttributes({
      'http.request.method': method,
      'http.route': route,
      'url.path': path,
      'http.response.status_code': status,
      'error.type': status >= 500 ? String(status) : undefined,
    });
    span.end();
  }
}
