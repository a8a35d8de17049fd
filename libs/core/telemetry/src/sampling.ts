// Where few traces are kept, making ids and a span only to drop them would cost a tenth of a cached tile. So for a
// request that continues no trace, the lot is drawn first. This module loads the SDK.
import { createContextKey, ROOT_CONTEXT, trace, TraceFlags, type Context } from '@opentelemetry/api';
import { core, tracing } from '@opentelemetry/sdk-node';

const IS_DRAWN = createContextKey('tilewright: drawn to be kept');
const DRAWN = ROOT_CONTEXT.setValue(IS_DRAWN, true);
const ids = new tracing.RandomIdGenerator();

/** That of a trace which is not kept. It gets ids once a line of the log or a call to a service asks for them. */
class DroppedContext implements Context {
  private made?: Context;

  private get real(): Context {
    return (this.made ??= trace.setSpanContext(ROOT_CONTEXT, {
      traceId: ids.generateTraceId(),
      spanId: ids.generateSpanId(),
      traceFlags: TraceFlags.NONE,
    }));
  }

  getValue(key: symbol): unknown {
    return this.real.getValue(key);
  }

  setValue(key: symbol, value: unknown): Context {
    return this.real.setValue(key, value);
  }

  deleteValue(key: symbol): Context {
    return this.real.deleteValue(key);
  }
}

export interface Lottery {
  /** For the SDK. It keeps what `draw` chose. */
  sampler: tracing.Sampler;
  /** The context to start a new trace in or, if that is not to be kept, to work in with no span. */
  draw(): { context: Context; isKept: boolean };
}

/** Undefined unless the variables ask for a share of new traces, as `sample_rate` does. */
export function lotteryFromVariables(): Lottery | undefined {
  const share = core.getNumberFromEnv('OTEL_TRACES_SAMPLER_ARG') ?? NaN;
  if (core.getStringFromEnv('OTEL_TRACES_SAMPLER') !== 'parentbased_traceidratio') return undefined;
  if (!(share >= 0 && share < 1)) return undefined;
  const byId = new tracing.TraceIdRatioBasedSampler(share);
  const root: tracing.Sampler = {
    shouldSample: (context, traceId) =>
      context.getValue(IS_DRAWN)
        ? { decision: tracing.SamplingDecision.RECORD_AND_SAMPLED }
        : byId.shouldSample(context, traceId),
    toString: () => byId.toString(),
  };
  return {
    sampler: new tracing.ParentBasedSampler({ root }),
    draw: () =>
      Math.random() < share ? { context: DRAWN, isKept: true } : { context: new DroppedContext(), isKept: false },
  };
}
