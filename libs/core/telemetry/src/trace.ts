import type * as Api from '@opentelemetry/api';
import { redact, toTilewrightError } from '#libs/core/errors';
import type { Lottery } from './sampling.js';

export type SpanAttributes = Api.Attributes;
export type Span = Pick<Api.Span, 'setAttributes' | 'updateName'>;

export interface SpanOptions {
  attributes?: SpanAttributes;
  kind?: 'INTERNAL' | 'SERVER' | 'CLIENT' | 'PRODUCER' | 'CONSUMER';
  /** A W3C `traceparent` from another process, or from a job's record. */
  parent?: string;
  /** Those of a client's request, which name its span in the ways that `OTEL_PROPAGATORS` lists. */
  headers?: Record<string, string | string[] | undefined>;
}

/** By which a request may continue a trace, under any of `OTEL_PROPAGATORS`. */
const TRACE_HEADERS = ['traceparent', 'baggage', 'b3', 'x-b3-traceid', 'uber-trace-id'];

/** Undefined until tracing is switched on, so that the OpenTelemetry packages are not even loaded. */
let api: typeof Api | undefined;
/** Between our own processes a trace always travels as `traceparent`, whatever `OTEL_PROPAGATORS` says. */
let w3c: Api.TextMapPropagator;
let tracer: Api.Tracer;
let lottery: Lottery | undefined;

export function bindTracing(loaded: typeof Api, traceContext: Api.TextMapPropagator, drawsLots?: Lottery): void {
  lottery = drawsLots;
  api = loaded;
  w3c = traceContext;
  tracer = loaded.trace.getTracer('tilewright');
}

function parentOf(
  { context, propagation, defaultTextMapGetter, ROOT_CONTEXT }: typeof Api,
  { parent, headers }: SpanOptions,
): Api.Context {
  if (headers) return propagation.extract(ROOT_CONTEXT, headers);
  return parent ? w3c.extract(ROOT_CONTEXT, { traceparent: parent }, defaultTextMapGetter) : context.active();
}

/** Lets a hot path skip building attributes and closures. */
export function isTracing(): boolean {
  return api !== undefined;
}

export interface OpenSpan {
  /** Absent in a trace that is not kept. */
  span?: Api.Span;
  /** Makes it the parent of what `work` starts, now or later. */
  run<T>(work: () => T): T;
}

/** For work that is no promise. The caller ends the span. Undefined with tracing off. */
export function openSpan(name: string, options: SpanOptions): OpenSpan | undefined {
  if (!api) return undefined;
  const { context, trace, SpanKind } = api;
  const { headers } = options;
  const drawn = headers && !TRACE_HEADERS.some((name) => name in headers) ? lottery?.draw() : undefined;
  if (drawn && !drawn.isKept) return { run: (work) => context.with(drawn.context, work) };
  const parent = drawn?.context ?? parentOf(api, options);
  const spanOptions = { attributes: options.attributes, kind: SpanKind[options.kind ?? 'INTERNAL'] };
  const span = tracer.startSpan(name, spanOptions, parent);
  const inside = trace.setSpan(parent, span);
  return { span, run: (work) => context.with(inside, work) };
}

/** Runs `work` inside a span. With tracing off it only calls `work`. */
export function traced<T>(name: string, options: SpanOptions, work: (span?: Span) => Promise<T>): Promise<T> {
  if (!api) return work();
  const isInner = !options.headers && !options.parent;
  // No sampler keeps a span below one of ours that it dropped.
  if (isInner && api.trace.getActiveSpan()?.spanContext().traceFlags === api.TraceFlags.NONE) return work();
  const open = openSpan(name, options)!;
  const { span } = open;
  return open.run(async () => {
    try {
      return await work(span);
    } catch (error) {
      const { code, message } = toTilewrightError(error);
      span?.setAttribute('error.type', code).setStatus({ code: api!.SpanStatusCode.ERROR, message: redact(message) });
      throw error;
    } finally {
      span?.end();
    }
  });
}

/** The W3C `traceparent` of the active span, to hand to another process. */
export function activeTraceparent(): string | undefined {
  if (!api) return undefined;
  const carrier: { traceparent?: string } = {};
  w3c.inject(api.context.active(), carrier, api.defaultTextMapSetter);
  return carrier.traceparent;
}

export function activeTraceIds(): { trace_id: string; span_id: string } | undefined {
  const ids = api?.trace.getActiveSpan()?.spanContext();
  return ids && { trace_id: ids.traceId, span_id: ids.spanId };
}
